import itertools
import types

import pytest

from dwave_cno._comparison import budgets


@pytest.mark.parametrize(("set_up", "search"), [(0.01, 0.99), (1.0, 0.5), (6.0, 0.5)])
def test_a_peer_gets_its_search_however_its_set_up_wavers(set_up, search, monkeypatch):
    clock, wavering = [0.0], itertools.cycle([1.0, 1.0, 1.0, 1.4, 1.3, 1.4])
    monkeypatch.setattr(budgets, "time", types.SimpleNamespace(perf_counter=lambda: clock[0]))

    def sample(sweeps, seed):
        clock[0] += set_up * next(wavering) + sweeps / 1000
        return sweeps

    run = budgets._by_count(sample, 1.0, smallest=2)
    for seed in range(5):
        assert run(seed) / 1000 == pytest.approx(search, rel=0.2)
