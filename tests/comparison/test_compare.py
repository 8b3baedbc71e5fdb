import csv
import json
import math
import time

import dimod
import networkx as nx
import pytest
from dwave.samplers import SimulatedAnnealingSampler, SteepestDescentSolver
from oracles import ground_energy, random_bqm

from dwave_cno import CNOSampler, compare

PAIR = dimod.BQM({"a": 1, "b": 2}, {}, -10, "BINARY")


def scripted(bqm, seconds, seed):
    """Reaches -10, -9, -8 and -7 for seeds 0 to 3, and lies about it."""
    return dimod.SampleSet.from_samples({"a": seed & 1, "b": seed >> 1}, "BINARY", -999)


def test_every_known_sampler_runs():
    bqm = random_bqm(10, 0).relabel_variables({0: "a", 1: ("b", 1)}, inplace=False)
    rows = compare(bqm, time_limit=0.03, seeds=2).summary()
    names = ["cno", "annealer", "annealer-x10", "tabu", "steepest", "openjij"]
    assert [(row["sampler"], row["error"], row["threads"]) for row in rows] == [
        (name, None, 1) for name in names
    ]
    assert [row["best"] for row in rows] == pytest.approx([ground_energy(bqm)] * 6)


def test_sampler_objects_get_their_budgets():
    class Watched(SimulatedAnnealingSampler):
        def sample(self, bqm, **keywords):
            calls.append(keywords)
            return super().sample(bqm, **keywords)

    calls, tracked = [], dimod.TrackingComposite(CNOSampler())
    result = compare(PAIR, [Watched(), tracked, dimod.ExactSolver()], time_limit=0.02, seeds=[7])
    annealed, *others = (row["best"] for row in result.summary())
    assert annealed < 0 and others == [-10, -10]  # a busy machine leaves the annealer few sweeps
    assert calls[-1]["seed"] == 7 and "num_sweeps" in calls[-1]
    assert tracked.input.items() >= {"time_limit": 0.02, "seed": 7, "num_threads": 1}.items()


@pytest.mark.parametrize("stalled_call", range(8))
def test_a_stall_while_warming_up_does_not_cost_a_peer_its_time(monkeypatch, stalled_call):
    class Simulated(SimulatedAnnealingSampler):
        def sample(self, bqm, num_sweeps, **_):
            stall = 0.3 * (len(durations) == stalled_call)
            durations.append(0.05 + 1e-4 * num_sweeps + stall)
            return scripted(bqm, 0, 0)

    durations = []
    monkeypatch.setattr(time, "perf_counter", lambda: sum(durations))
    runs = compare(PAIR, [Simulated()], time_limit=2, seeds=3).runs
    assert [run["seconds"] for run in runs] == pytest.approx([2] * 3, rel=0.05)


def test_statistics_come_from_recomputed_energies():
    (row,) = compare({"p": PAIR}, [scripted], seeds=4, best_known={"p": -10}).summary()
    assert (row["best"], row["mean"], row["gap"], row["gap_percent"]) == (-10, -8.5, 1.5, 15)
    assert row["std"] == pytest.approx(math.sqrt(5 / 3))
    assert row["success_rate"] == 0.25
    assert row["time_to_target"] == pytest.approx(row["seconds"] * 16.0078, rel=1e-4)
    (row,) = compare({"p": PAIR}, [scripted], seeds=4, best_known={"p": -11}).summary()
    assert (row["success_rate"], row["time_to_target"]) == (0, None)


def test_failures_and_invalid_answers_are_recorded():
    def vandal(bqm, seconds, seed):
        bqm.scale(0)
        raise RuntimeError("out of order")

    def cheat(bqm, seconds, seed):
        return dimod.SampleSet.from_samples({"a": -5, "b": 0}, "BINARY", 0)

    result = compare(PAIR, [vandal, cheat, scripted], seeds=2)
    assert [(row["failures"], row["best"]) for row in result.summary()] == [(2, None)] * 2 + [
        (0, -10)
    ]
    assert "vandal failed 2 of 2 runs on bqm: RuntimeError: out of order" in str(result)
    assert "holds -5" in str(result)


def test_names_stay_text_in_files_and_plots(tmp_path):
    name = '=HYPERLINK("x"),$\\bad{$'
    result = compare({name: PAIR}, {"$\\bad{$": scripted}, time_limit=[0.1, 1], seeds=2)
    result.to_csv(tmp_path / "r.csv")
    result.to_json(tmp_path / "r.json")
    with open(tmp_path / "r.csv", newline="") as file:
        rows = [(row["problem"], row["mean"]) for row in csv.DictReader(file)]
    assert rows == [("'" + name, "-9.5")] * 2
    assert json.loads((tmp_path / "r.json").read_text())["runs"] == result.runs
    figure = result.plot()
    figure.canvas.draw()
    assert figure.axes[0].get_title() == name


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"samplers": ["magic"]}, "unknown sampler"),
        ({"samplers": [CNOSampler]}, "expected a sampler"),
        ({"samplers": []}, "at least one"),
        ({"time_limit": -1}, "time_limit"),
        ({"best_known": {"typo": 1}}, "'typo'"),
    ],
)
def test_bad_arguments_are_named(keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        compare(PAIR, **keywords)


def test_steepest_descent_gets_its_fast_search_on_a_large_sparse_model():
    class Watched(SteepestDescentSolver):
        def sample(self, bqm, **keywords):
            calls.append(keywords["large_sparse_opt"])
            return super().sample(bqm, **keywords)

    calls = []
    compare(dimod.generators.ran_r(1, nx.path_graph(6000)), [Watched()], time_limit=0.01, seeds=1)
    assert calls and all(calls)


def test_each_kind_of_model_meets_its_own_peers():
    x, y, s = dimod.Integer("x", lower_bound=-2, upper_bound=5), dimod.Binary("y"), dimod.Spin("s")
    cqm = dimod.CQM()
    cqm.set_objective(x * x - 7 * x + 2 * x * s - y * s)
    cqm.add_constraint(x * y + 0.5 * x <= 2)
    cqm.add_constraint(y - s == 0, weight=1.5, penalty="quadratic")
    exact = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible).first.energy
    polynomial = dimod.BinaryPolynomial({"abc": -2, "a": 1, (): 5}, "BINARY")
    rows = compare(cqm, time_limit=0.3, seeds=1).summary()
    rows += compare(polynomial, time_limit=0.02, seeds=8).summary()  # an annealer may end warm
    assert [(row["problem"], row["sampler"], row["best"]) for row in rows] == [
        *(("cqm", name, exact) for name in ("cno", "cp-sat", "highs")),
        *(("poly", name, 4) for name in ("cno", "sample_hubo")),
    ]


def test_only_feasible_rows_count():
    def claim(*values):
        return lambda *_: dimod.SampleSet.from_samples(([[v] for v in values], "x"), "INTEGER", 0)

    cqm = dimod.CQM()
    cqm.set_objective(dimod.Integer("x"))
    cqm.add_constraint(dimod.Integer("x") >= 2)
    rows = compare(
        cqm, {"a": claim(0, 3), "b": claim(1), "c": claim(2.5), "d": "tabu"}, seeds=1
    ).summary()
    assert [row["best"] for row in rows] == [3, None, None, None]
    assert "no feasible" in rows[1]["error"] and "takes no Constrained" in rows[3]["error"]
