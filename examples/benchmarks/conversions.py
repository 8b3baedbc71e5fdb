"""Integer programs as they are stated, and as the shuffled BQMs that a converter makes of them."""

import math

import dimod
import numpy as np

from dwave_cno import CNOSampler

from . import Bench, Rows, converted_models
from .harness import Entrant
from .judging import energies, shown

_SECONDS = 3.0


def converted(bench: Bench) -> Rows:
    """Both are judged by the program's own constraints and objective."""
    rows = []
    for case in bench.cases(*converted_models.NAMES):
        (cqm, best), found = case.built(), []
        flat, invert = converted_models.flattened(cqm)
        for seed in range(-1, bench.seeds):  # the first call only warms up
            order = np.random.default_rng(seed + 1).permutation(len(flat))
            bqm = dimod.BQM({flat.variables[i]: 0 for i in order}, {}, 0, flat.vartype)
            bqm.update(flat)
            sampleset = CNOSampler().sample(bqm, time_limit=_SECONDS, num_threads=1, seed=seed + 1)
            # dimod's inverter would overflow in the sample's own 8-bit numbers.
            sample = invert({v: int(bit) for v, bit in sampleset.first.sample.items()})
            found.append(cqm.objective.energy(sample) if cqm.check_feasible(sample) else math.inf)
        stated = energies(bench.harness.runs(cqm, Entrant(_SECONDS), bench.seeds))
        row = {"Model": case.name, "Variables": len(cqm.variables), "Bits": len(flat)}
        rows.append(row | {"As a CQM": shown(stated, best), "As a BQM": shown(found[1:], best)})
    return rows
