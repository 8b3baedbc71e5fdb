import dimod
import numpy as np
import pytest
from scipy import stats

from dwave_cno import Comparison, compare
from dwave_cno._comparison import runner
from dwave_cno._kernels.jit import compilations

BQM = dimod.generators.ran_r(1, 40, seed=0)
ONE_PERCENT = pytest.approx(0.01)


@pytest.mark.parametrize("successes", [0, 3, 10])
def test_intervals_are_scipys(successes):
    energies = [0.0] * successes + [1.0] * (10 - successes)
    same = {"problem": "p", "sampler": "s", "time_limit": 2, "seconds": 2, "cpu_seconds": 2}
    result = Comparison([same | {"energy": e, "error": None} for e in energies], {"p": 0})
    (row,), (low, high) = result.summary(), stats.binomtest(successes, 10).proportion_ci()
    assert (row["success_rate_low"], row["success_rate_high"]) == pytest.approx((low, high))
    assert row["mean_margin"] == pytest.approx(stats.t.ppf(0.975, 9) * stats.sem(energies))
    for end, rate in (("low", high), ("high", low)):
        seconds = row[f"time_to_target_{end}"]
        assert (
            seconds is None if not rate else (1 - min(rate, 0.99)) ** (seconds / 2) == ONE_PERCENT
        )
    assert f"{successes / 10:.0%} [{low:.0%}, {high:.0%}]" in repr(result)


def test_a_run_that_compiles_is_made_again(monkeypatch):
    calls = []
    monkeypatch.setattr(compilations, "seconds", lambda: float(len(calls) > 1))

    def sampler(bqm, seconds, seed):
        calls.append(seed)
        return dimod.RandomSampler().sample(bqm)

    assert len(compare(BQM, [sampler], seeds=[7, 8]).runs) == 2
    assert calls == [0, 7, 7, 8]


def test_the_bar_names_the_sampler_and_the_plot_has_its_course(capsys):
    result = compare({"glass": BQM}, ["cno"], time_limit=0.05, seeds=2, progress=True)
    assert "cno on glass" in capsys.readouterr().err
    assert all(run["history"][-1][1] == run["energy"] for run in result.runs)
    (course,) = (line for line in result.plot().axes[0].lines if line.get_linestyle() == ":")
    assert course.get_ydata()[-1] == result.summary()[0]["gap"]


def test_only_improvements_are_kept_of_a_history():
    history = [[k, k / 10, np.float64(energy)] for k, energy in enumerate((5, 5, 3))]
    found = dimod.SampleSet.from_samples([], "SPIN", [], {"history": history, "searchers": {}})
    assert runner._steps(found) == [[0, 5], [0.2, 3]]


def test_missing_peers_name_their_extra(monkeypatch):
    monkeypatch.setattr(runner, "installed", lambda: ["cno"])
    with pytest.warns(UserWarning, match=r"annealer.*dwave-cno\[peers\]"):
        compare(BQM, time_limit=0.02, seeds=1)
