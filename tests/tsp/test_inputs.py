import io
import itertools
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import ROOT, random_distances, route_length

from dwave_cno import CNOSampler, tsp

D = np.array([[0, 20, 5, 2], [20, 0, 18, 21], [5, 18, 0, 7], [2, 21, 7, 0]])


@pytest.mark.parametrize("labels", [[0, 1, 2, 3], [3, 1, 0, 2], list("abcd")])
@pytest.mark.parametrize("matrix", [D, np.triu(D), np.where(np.tril(D), D, np.nan)])
def test_a_table_is_read_by_its_labels(labels, matrix):
    table = pd.DataFrame(matrix, labels, labels)
    from_csv = pd.read_csv(io.StringIO(table.to_csv()))
    for form in (table[labels[::-1]], table.loc[labels[::-1]], table.to_dict(), from_csv):
        tour = tsp.solve(form)
        assert (tour.length, set(tour.cities)) == (46, set(labels))


def test_one_triangle_is_a_symmetric_table():
    ragged = [row[: k + 1] for k, row in enumerate(D.tolist())]
    nested = {i: {j: D[i, j] for j in range(i)} for i in range(4)}
    for form in (np.triu(D), np.tril(D), ragged, nested, np.ma.masked_equal(np.triu(D), 0)):
        assert tsp.solve(form).length == 46


def test_a_graph_names_its_lengths():
    graph = nx.from_numpy_array(D)
    for *_, attributes in graph.edges(data=True):
        attributes["distance"] = attributes.pop("weight")
    with pytest.warns(UserWarning, match="'distance'.*weight="):
        assert tsp.solve(graph).length == 4
    with warnings.catch_warnings(action="error"):
        assert tsp.solve(graph, weight=None).length == 4
        assert tsp.solve(graph, weight=lambda u, v, data: 2 * data["distance"]).length == 92
        found = CNOSampler().sample(tsp.to_bqm(graph, weight="distance"))
        assert tsp.decode(found, graph, weight="distance").length == found.first.energy == 46


@pytest.mark.parametrize("size", [2, 3, 5, 7])
@pytest.mark.parametrize("start", [None, 0])
@pytest.mark.parametrize("symmetric", [True, False])
def test_a_path_to_a_given_end(size, start, symmetric):
    distances = random_distances(size, size, symmetric)
    paths = [p for p in itertools.permutations(range(size)) if p[-1] == 1 and start in (None, p[0])]
    best = min(route_length(distances, path, cycle=False) for path in paths)
    found = CNOSampler().sample(tsp.to_bqm(distances, start=start, end=1), seed=0)
    assert found.first.energy == best
    for tour in (
        tsp.solve(distances, start=start, end=1, seed=0),
        tsp.decode(found, distances, end=1),
    ):
        assert (tour.length, tour.cycle) == (best, False)
        assert tuple(tour.cities) in paths


def test_the_qubo_stores_no_zeros():
    distances = D * (D > 5)
    assert all(tsp.to_bqm(distances).quadratic.values())


@pytest.mark.parametrize("spell", [str, Path])
def test_a_path_is_read(spell):
    path = ROOT / "examples" / "capitals.tsp"
    assert tsp.solve(spell(path), seed=0) == tsp.solve(tsp.read(path), seed=0)
