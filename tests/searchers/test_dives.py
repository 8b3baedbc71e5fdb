"""Dives on a relaxation. They run in a process of their own, as HiGHS always does."""

import json

from oracles import python

COVER = """
import json, highspy, numpy as np
from dwave_cno._searchers.highs.dives import Dives

class Watched(highspy.Highs):
    def run(self):
        super().run()
        statuses.append(self.getModelStatus().name)

rng = np.random.default_rng(0)
costs = rng.integers(10, 30, 16)
covers = rng.random((60, 16)) < 0.25
covers = covers[covers.any(axis=1)]
statuses, found = [], []
solver = Watched()
solver.silent()
solver.setOptionValue("presolve", "off")
for cost in costs:
    solver.addCol(cost, 0, 1, 0, [], [])
for cover in covers:
    solver.addRow(1, np.inf, cover.sum(), np.flatnonzero(cover), np.ones(cover.sum()))
dives = Dives(solver, np.ones(16, bool), 0, np.inf)
for _ in range(200):
    if (values := dives.dive()) is not None:
        found.append(np.rint(values))
states = np.arange(2**16)[:, None] >> np.arange(16) & 1
print(json.dumps({
    "optimum": int((states @ costs)[(states @ covers.T).all(axis=1)].min()),
    "energies": [float(costs @ values) for values in found],
    "feasible": all((covers @ values).all() for values in found),
    "statuses": statuses,
}))
"""


def test_dives_give_up_at_the_cutoff_and_still_reach_the_optimum():
    result = json.loads(python("-c", COVER).stdout)
    assert "kObjectiveBound" in result["statuses"]
    assert result["feasible"]
    assert result["energies"][-1] == result["optimum"]
