"""How to make each kind of sampler use a given number of seconds."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import dimod

from .._call import machine
from .judge import lowest_energy

Run = Callable[[int], dimod.SampleSet]  # takes a seed
Planner = Callable[[Any, Any, float], Run]
_MOST_REHEARSALS = 5


def _seconds(call: Callable[..., Any], *args: Any, **keywords: Any) -> float:
    began = time.perf_counter()
    call(*args, **keywords)
    return time.perf_counter() - began


def _search_seconds(seconds: float, overhead: float) -> float:
    """Where setting up takes most of the time, a sampler still gets half for its search."""
    return max(seconds - overhead, seconds / 2)


def _by_count(
    sample: Callable[[int, int], dimod.SampleSet], seconds: float, smallest: int = 1
) -> Run:
    """Fit a count of sweeps or reads to the time, and correct it after every run that can tell."""
    sample(smallest, 0)
    overhead = min(_seconds(sample, smallest, 0) for _ in range(2))
    usable = _search_seconds(seconds, overhead)
    # A search that is short beside the set-up is lost in the set-up's noise.
    count, spent, measurable = smallest, 0.0, max(usable / 8, 2 * overhead)
    while spent < measurable and count < 10**8:
        count *= 3
        spent = _seconds(sample, count, 0) - overhead
    count = max(smallest, int(count * usable / max(spent, measurable)))
    if usable < measurable:
        return partial(sample, count)

    def run(seed: int) -> dimod.SampleSet:
        nonlocal count, spent
        began = time.perf_counter()
        sampleset = sample(count, seed)
        spent = time.perf_counter() - began - overhead
        count = max(smallest, int(count * min(max(usable / max(spent, 1e-9), 0.5), 8)))
        return sampleset

    # Short probes can mislead, and a peer must not be judged on a fraction of its time.
    for _ in range(_MOST_REHEARSALS):
        run(0)
        if spent > 0.8 * usable:
            break
    return run


def annealer(sampler: Any, bqm: dimod.BQM, seconds: float, reads: int = 1) -> Run:
    def sample(count: int, seed: int) -> dimod.SampleSet:
        # Building a schedule with a step for every sweep would eat a long run's time.
        per_step = math.ceil(count / 10_000)
        return sampler.sample(
            bqm,
            num_reads=reads,
            num_sweeps=count - count % per_step,
            num_sweeps_per_beta=per_step,
            seed=seed,
        )

    return _by_count(sample, seconds, smallest=2)


def openjij(sampler: Any, bqm: dimod.BQM, seconds: float) -> Run:
    # OpenJij wants labels that it can sort.
    numbered, labels = bqm.relabel_variables_as_integers(inplace=False)

    def sample(count: int, seed: int) -> dimod.SampleSet:
        found = sampler.sample(numbered.copy(), num_sweeps=count, num_reads=1, seed=seed)
        named = [labels.get(variable, variable) for variable in found.variables]
        samples = found.record.sample, named
        return dimod.SampleSet.from_samples(samples, found.vartype, 0, sort_labels=False)

    return _by_count(sample, seconds, smallest=2)


def steepest(sampler: Any, bqm: dimod.BQM, seconds: float) -> Run:
    def sample(count: int, seed: int, sparse: bool) -> dimod.SampleSet:
        return sampler.sample(bqm, num_reads=count, seed=seed, large_sparse_opt=sparse)

    # Its plain search is quadratic in the variables, so a large sparse model cannot even try it.
    sparse = bqm.num_variables > 5000 and bqm.num_interactions < 50 * bqm.num_variables
    sparse = sparse or _seconds(sample, 8, 0, True) < _seconds(sample, 8, 0, False)
    return _by_count(partial(sample, sparse=sparse), seconds)


def tabu(sampler: Any, bqm: dimod.BQM, seconds: float) -> Run:
    if problem := machine.shortfall(40 * bqm.num_variables**2):
        raise MemoryError(f"tabu's dense matrix {problem}")
    overhead = min(_seconds(sampler.sample, bqm, timeout=1) for _ in range(2))
    timeout = max(1, round(1000 * _search_seconds(seconds, overhead)))
    return lambda seed: sampler.sample(bqm, timeout=timeout, num_reads=1, seed=seed)


def function(call: Any, model: Any, seconds: float) -> Run:
    call(model, min(seconds, 0.2), 0)
    return lambda seed: call(model, seconds, seed)


def any_sampler(sampler: Any, model: Any, seconds: float, method: str, threads: int) -> Run:
    """Pass `time_limit` if the sampler takes it. Otherwise call it until the time is up."""
    parameters = getattr(sampler, "parameters", ())

    def sample(seconds: float, seed: int) -> dimod.SampleSet:
        offered = {"time_limit": seconds, "seed": seed, "num_threads": threads}
        taken = {name: value for name, value in offered.items() if name in parameters}
        sampleset = getattr(sampler, method)(model, **taken)
        sampleset.resolve()
        return sampleset

    def repeat(seed: int) -> dimod.SampleSet:
        began, found = time.perf_counter(), list[dimod.SampleSet]()
        while not found or (time.perf_counter() - began) * (1 + 0.5 / len(found)) < seconds:
            found.append(sample(seconds, (seed * 1_000_003 + len(found)) % 2**31))
        return min(found, key=lambda sampleset: lowest_energy(model, sampleset, math.inf))

    for _ in range(2):  # the first call may spend its time loading code
        sample(min(seconds, 0.1), 0)
    return partial(sample, seconds) if "time_limit" in parameters else repeat


def openjij_hubo(sampler: Any, polynomial: dimod.BinaryPolynomial, seconds: float) -> Run:
    labels = sorted(polynomial.variables, key=repr)
    index = {label: i for i, label in enumerate(labels)}
    terms = {
        tuple(sorted(index[v] for v in term)): bias for term, bias in polynomial.items() if term
    }

    def sample(count: int, seed: int) -> dimod.SampleSet:
        found = sampler.sample_hubo(terms, polynomial.vartype.name, num_sweeps=count, seed=seed)
        samples = found.record.sample, [labels[i] for i in found.variables]
        return dimod.SampleSet.from_samples(samples, polynomial.vartype, 0, sort_labels=False)

    return _by_count(sample, seconds, smallest=2)
