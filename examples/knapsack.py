"""Solve a QUBO that is not a TSP: a knapsack, by way of a constrained quadratic model."""

import dimod

from dwave_cno import CNOSampler

# Each item's worth and weight.
items = {"map": (9, 1), "tent": (14, 9), "stove": (7, 4), "camera": (8, 3), "book": (2, 2)}
packed = {name: dimod.Binary(name) for name in items}

cqm = dimod.ConstrainedQuadraticModel()
cqm.set_objective(-sum(worth * packed[name] for name, (worth, _) in items.items()))
cqm.add_constraint(sum(weight * packed[name] for name, (_, weight) in items.items()) <= 13)

bqm, invert = dimod.cqm_to_bqm(cqm)
best = invert(CNOSampler().sample(bqm, seed=1).first.sample)
print("pack", sorted(name for name in items if best[name]), "feasible:", cqm.check_feasible(best))
