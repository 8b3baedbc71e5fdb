"""Solve a TSP given as a networkx graph, directly and through its QUBO."""

import networkx as nx

from dwave_cno import CNOSampler, tsp

streets = nx.grid_2d_graph(4, 4)  # a tour may use only these edges
nx.set_edge_attributes(streets, 100, "weight")

tour = tsp.solve(streets, start=(0, 0), seed=1)
print("direct:", tour.length, tour.cities)

sampleset = CNOSampler().sample(tsp.to_bqm(streets), seed=1)
print("through the QUBO:", tsp.decode(sampleset, streets).length)
