"""Fix-and-propagate's bounds, and the work that they take."""

import dimod
import numpy as np

from dwave_cno._problems.propagation import Propagation
from dwave_cno._sampler.conversion import read_cqm


def site(customers, capacity):
    cqm = dimod.CQM()
    cqm.add_variables("BINARY", range(customers + 1))
    cqm.add_constraint([(0, -capacity)] + [(j, 1) for j in range(1, customers + 1)], "<=", 0)
    return read_cqm(cqm)[0]


def test_an_open_site_fills_up_without_a_scan_for_each_customer():
    propagation = Propagation(site(3000, 2000))
    propagation.fix(np.arange(3001), np.ones(3001), lambda: False)
    lower, upper = propagation.bounds
    assert lower.tolist() == upper.tolist() == [1] * 2001 + [0] * 1000
    assert propagation._dive.counts["work"][0] < 10 * 3000


def test_a_variable_that_was_fixed_and_freed_again_still_follows():
    closed, x, y = dimod.Binaries(["closed", "x", "y"])
    cqm = dimod.CQM()
    cqm.add_variables("BINARY", ["trap", "x", "closed", "y"])
    trap = dimod.Binary("trap")
    cqm.add_constraint(x + y + 2 * closed <= 2)
    cqm.add_constraint(trap - closed <= 0)
    cqm.add_constraint(trap - y <= 0)
    propagation = Propagation(read_cqm(cqm)[0])
    propagation.fix(np.arange(2), np.ones(2), lambda: False)
    assert [bounds.tolist() for bounds in propagation.bounds] == [[0, 1, 0, 0], [0, 1, 0, 1]]


def test_a_dive_stops_looking_ahead_when_its_choices_keep_failing():
    # Two sites hold a third of the customers each, and every try finds that out only at the end.
    customers = 12_000
    cqm = dimod.CQM()
    cqm.add_variables("BINARY", range(2 * customers))
    for j in range(customers):
        cqm.add_constraint([(2 * j, 1), (2 * j + 1, 1)], "==", 1)
    for first in range(2):
        cqm.add_constraint([(i, 1) for i in range(first, 2 * customers, 2)], "<=", customers // 3)
    propagation = Propagation(read_cqm(cqm)[0])
    propagation._dive.counts["limit"] = 10**9
    propagation.fix(np.arange(2 * customers), np.zeros(2 * customers), lambda: False)
    lower, upper = propagation.bounds
    assert lower.tolist() == upper.tolist()
    assert propagation._dive.counts["work"][0] < 30_000_000
