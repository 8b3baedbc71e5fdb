"""Seeded calls, one or more for each kind of network. Run this file to print their results."""

import hashlib
import json

import dimod
import numpy as np
from oracles import random_bqm, random_distances

from dwave_cno import CNOSampler, tsp


def _rows(bqm, **keywords):
    found = CNOSampler().sample(bqm, seed=3, **keywords)
    columns = [found.variables.index(v) for v in bqm.variables]
    rows = np.ascontiguousarray(found.record.sample[:, columns], np.int8)
    energies = [round(float(energy), 6) for energy in found.record.energy]
    return [found.info["network"], energies, hashlib.sha256(rows.tobytes()).hexdigest()[:16]]


def _tour(**keywords):
    found = tsp.solve(random_distances(60, 1), seed=3, num_sweeps=2, **keywords)
    return [found.length, found.cities]


def _from_cqm(cqm):
    return dimod.cqm_to_bqm(cqm)[0]


def _assignment():
    matrices = random_distances(9, 0), random_distances(9, 1)
    return _from_cqm(dimod.generators.quadratic_assignment(*matrices))


def _cardinality():
    return random_bqm(40, 0, "BINARY", 1) + dimod.generators.combinations(40, 9, strength=1e4)


CALLS = {
    "paper, integers": lambda: _rows(random_bqm(90, 0, integers=True), method="paper", num_reads=9),
    "paper, reals": lambda: _rows(random_bqm(90, 1), method="paper", num_reads=9),
    "paper, shuffled": lambda: _rows(
        tsp.to_bqm(random_distances(7, 0), 1e6), method="paper", num_reads=9, randomize_order=True
    ),
    "hopfield, dense": lambda: _rows(random_bqm(150, 0), num_reads=5, num_sweeps=9),
    "hopfield, reduced": lambda: _rows(random_bqm(900, 0, density=0.004), num_reads=5),
    "groups": lambda: _rows(_from_cqm(dimod.generators.random_bin_packing(12, seed=0))),
    "slack": lambda: _rows(_from_cqm(dimod.generators.random_knapsack(40, seed=0)), num_reads=2),
    "pairs": lambda: _rows(_cardinality(), num_reads=2),
    "permutation": lambda: _rows(_assignment()),
    "tour in a QUBO": lambda: _rows(tsp.to_bqm(random_distances(12, 0))),
    "tour": _tour,
    "path": lambda: _tour(cycle=False, start=4),
}

if __name__ == "__main__":
    print("{" + ",\n ".join(f'"{k}": {json.dumps(call())}' for k, call in CALLS.items()) + "}")
