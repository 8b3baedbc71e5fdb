"""No status may be false, however a model is scaled and whatever HiGHS answers."""

import os
from collections import Counter

import dimod
import ill_scaled
import numpy as np
import pytest
from oracles import random_cqm
from plans import without

from dwave_cno import CNOCQMSampler
from dwave_cno._portfolio.pool import Candidate, Pool
from dwave_cno._portfolio.proof import NOTHING_FEASIBLE, Proof
from dwave_cno._problems.score import Score
from dwave_cno._sampler.conversion import read_cqm
from dwave_cno._searchers.highs import branch_and_cut, jobs
from dwave_cno._searchers.highs.linear import LinearProgram

sample_cqm = CNOCQMSampler().sample_cqm
SEEDS = range(int(os.environ.get("DWAVE_CNO_PROOF_SEEDS", 30)))


def large_equalities():
    cqm, (a, b, c, d) = dimod.CQM(), (dimod.Integer(v, upper_bound=1000) for v in "abcd")
    cqm.set_objective(11 * a + 16 * b + 5 * c + 14 * d)
    cqm.add_constraint(55 * a + 30000058 * b + 68 * c + 20000026 * d == 19900092478)
    cqm.add_constraint(10000064 * a + 50000079 * b + 50000067 * c + 10000052 * d == 35960122558)
    return cqm


def test_the_search_goes_on_after_a_false_claim():
    found = sample_cqm(large_equalities(), time_limit=60, energy_threshold=23754, seed=0)
    assert (found.info["status"], found.first.energy) == ("feasible", 23754)


@pytest.mark.parametrize("family", ill_scaled.FAMILIES)
def test_ill_scaled_models_get_no_false_status(family):
    statuses = Counter()
    for seed in SEEDS:
        cqm, known = family(np.random.default_rng(seed))
        found = sample_cqm(cqm, seed=seed, **{"time_limit": 0.2} if seed % 3 == 0 else {})
        statuses[status := found.info["status"]] += 1
        assert status != "infeasible", seed
        assert status != "optimal" or found.first.energy <= known + 1e-6 * max(abs(known), 1), seed
        bound = found.info["bound"]
        assert bound is None or bound <= known + 1e-9 * max(abs(known), 1), seed
        assert status == "unknown" or cqm.check_feasible(found.first.sample), seed
    print(statuses)
    assert statuses["optimal"] and statuses["feasible"]


def test_an_equality_that_has_misled_highs_is_not_trusted():
    program, _ = read_cqm(ill_scaled.planted_equalities(np.random.default_rng(333))[0])
    assert not branch_and_cut.is_well_scaled(
        LinearProgram(program, program.lower, program.integral)
    )


def test_contradictions_among_reals_are_proved():
    for seed in SEEDS:
        cqm = ill_scaled.contradicting_reals(np.random.default_rng(seed))
        info = sample_cqm(cqm, seed=seed).info
        assert info["status"] == "infeasible", seed
        assert info["conflict"] and set(info["conflict"]) <= set(cqm.constraint_labels), seed


@pytest.mark.parametrize(("proof", "energy"), [(Proof(613.9, 614.1), 610), (NOTHING_FEASIBLE, 9)])
def test_a_better_state_voids_a_proof(proof, energy):
    pool = Pool(np.sum, 0.0)
    pool.accept(proof, "early")
    score = Score.of(energy)
    pool.offer(Candidate(score, np.zeros(1)))
    assert not pool.is_optimal and pool.proof != proof
    assert Proof(613.9, 614.1).confirms(Score.of(614))
    pool.accept(proof, "late")  # from a searcher that began its turn before the state was found
    assert pool.proof != proof


def answering(monkeypatch, **answer):
    """Let every job end at once, in this way."""

    def start(job, request):
        given = {k: v(request["model"][0]) if callable(v) else v for k, v in answer.items()}
        job.found, job.is_branching, job._helper = [], False, None
        job.bound = -np.inf
        job._read("done", given)

    monkeypatch.setattr(jobs.Job, "__init__", start)


def mixed():
    cqm, x, y = dimod.CQM(), dimod.Integer("x", upper_bound=9), dimod.Real("y", upper_bound=9)
    cqm.set_objective(-x - y)
    cqm.add_constraint(2 * x + 3 * y <= 12)
    cqm.add_constraint(x - y <= 2.5)
    return cqm


_ENDINGS = (
    "Notset LoadError ModelError PresolveError SolveError PostsolveError ModelEmpty Optimal "
    "Infeasible UnboundedOrInfeasible Unbounded ObjectiveBound ObjectiveTarget TimeLimit "
    "IterationLimit Unknown SolutionLimit Interrupt MemoryLimit HighsInterrupt"
)


@pytest.mark.parametrize("ending", _ENDINGS.split())
@pytest.mark.parametrize("values", [None, np.zeros, lambda size: np.full(size, np.nan)])
def test_no_ending_of_a_job_misleads(monkeypatch, ending, values):
    answering(monkeypatch, status=f"k{ending}", objective=0.0, values=values, reduced_costs=np.ones)
    found = sample_cqm(mixed(), seed=0, max_iterations=3, num_sweeps=20)
    assert found.info["status"] == "feasible" and found.first.energy < -4


def test_a_wrong_ray_proves_nothing(monkeypatch):
    answering(monkeypatch, status="kInfeasible", ray=np.ones)
    monkeypatch.setattr(branch_and_cut, "is_well_scaled", lambda *_: False)
    x, cqm = [dimod.Integer(k, upper_bound=9) for k in range(2)], dimod.CQM()
    cqm.add_constraint(2 * x[0] + 2 * x[1] == 3)
    cqm.add_constraint(x[0] - x[1] >= -5)
    with without("bound"):
        assert sample_cqm(cqm, seed=0).info["status"] == "unknown"


@pytest.mark.parametrize("keywords", [{}, {"time_limit": 0.3}])
def test_an_optimum_that_presolve_has_lost_is_not_passed_off(keywords):
    """HiGHS 1.16 calls 35.3 optimal here, for about one of its seeds in four."""
    for seed in range(1250, 1270):
        with without("ejection-chains", "descent", "lns", "diving"):
            found = sample_cqm(random_cqm(1260), seed=seed, **keywords)
        assert found.info["bound"] <= 33.9, seed
        assert found.info["status"] != "optimal" or found.first.energy == pytest.approx(33.9), seed


def misled_by_presolve(monkeypatch, **false_answer):
    """Let every solve with presolve end in this way, and the others tell the truth."""
    start = jobs.Job.__init__

    def misled(job, request):
        start(job, request)
        if request["options"].get("presolve") != "off":
            job.close()
            job._read("done", false_answer)

    monkeypatch.setattr(jobs.Job, "__init__", misled)


def test_a_second_solve_refutes_a_false_optimum(monkeypatch):
    misled_by_presolve(monkeypatch, status="kOptimal", objective=0.0, values=np.zeros(2))
    with without("ejection-chains", "descent", "lns", "diving", "bound", "fix-and-propagate"):
        found = sample_cqm(mixed(), seed=0, initial_states={"x": 0, "y": 0})
    assert found.info["bound"] <= found.first.energy == pytest.approx(-5)


def test_a_second_solve_refutes_a_false_infeasibility(monkeypatch):
    misled_by_presolve(monkeypatch, status="kInfeasible")
    x, cqm = [dimod.Integer(k, upper_bound=99) for k in range(3)], dimod.CQM()
    cqm.add_constraint(31 * x[0] + 47 * x[1] + 59 * x[2] == 1000)
    with without("ejection-chains", "descent", "lns", "diving", "bound", "fix-and-propagate"):
        assert sample_cqm(cqm, seed=0).first.is_feasible


def test_a_false_infeasibility_does_not_shrink_a_conflict(monkeypatch):
    misled_by_presolve(monkeypatch, status="kInfeasible")
    cqm, (a, b, c) = dimod.CQM(), dimod.Binaries("abc")
    for label, pair in {"ab": a + b, "bc": b + c, "ca": c + a}.items():
        cqm.add_constraint(pair == 1, label)
    assert sample_cqm(cqm, seed=0).info["conflict"] == ["ab", "bc", "ca"]
