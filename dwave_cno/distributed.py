"""A sampler that runs one swarm on each worker of a Dask cluster. Needs the `distributed` extra."""

import math
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from copy import deepcopy
from typing import Any

import dimod
import numpy as np

from ._call.checks import integer
from ._call.settings import Settings
from ._sampler.bqm import CNOSampler
from ._sampler.dispatch import sample_model, violations
from ._sampler.labels import check_bqm, fill_initial_states, read_values

try:
    from distributed import Client, Future, KilledWorker, get_worker, wait
except ImportError as error:
    raise ImportError("this sampler needs Dask; install dwave-cno[distributed]") from error

__all__ = ["DistributedCNOSampler"]

_ELITE = 16  # states that each worker hands on
_DESERTED_SECONDS = 10  # how long to wait on a cluster that has no workers


class DistributedCNOSampler(dimod.Sampler, dimod.PolySampler):
    """Runs a swarm on every worker, and exchanges the best states between rounds.

    Args:
        client: A `distributed.Client`. Its workers need dwave-cno. The caller closes it.
    """

    def __init__(self, client: Client) -> None:
        if not isinstance(client, Client):
            raise TypeError(f"expected a distributed.Client, not {type(client).__name__}")
        self._client = client

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords of `sample`."""
        parameters: dict[str, list[str]] = CNOSampler().parameters
        parameters |= {"num_rounds": [], "on_round": []}
        del parameters["progress"]
        return parameters

    @property
    def properties(self) -> dict[str, Any]:
        return CNOSampler().properties

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_rounds: int = 4,
        on_round: Callable[[dimod.SampleSet], Any] | None = None,
        initial_states: Any = None,
        initial_states_generator: str = "random",
        **parameters: Any,
    ) -> dimod.SampleSet:
        """Search on all workers. Other keywords are those of `CNOSampler.sample`.

        Args:
            bqm: The model. It is sent to the cluster once.
            num_rounds: How many runs each worker makes. They share `time_limit`.
            on_round: Called with the best rows so far, after each round.

        `interrupt_function` is called between rounds, and `num_threads` counts for each worker.
        """
        check_bqm(bqm)
        starts = {
            "initial_states": initial_states,
            "initial_states_generator": initial_states_generator,
        }
        return self._sample(
            bqm, num_rounds, on_round, **starts, **self.remove_unknown_kwargs(**parameters)
        )

    def sample_cqm(
        self,
        cqm: dimod.ConstrainedQuadraticModel,
        time_limit: float | None = None,
        **parameters: Any,
    ) -> dimod.SampleSet:
        """As `CNOCQMSampler.sample_cqm`, with `num_rounds` and `on_round` as in `sample`."""
        return self._sample(cqm, time_limit=time_limit, **parameters)

    def sample_poly(self, polynomial: dimod.BinaryPolynomial, **parameters: Any) -> dimod.SampleSet:
        """As `CNOPolySampler.sample_poly`, with `num_rounds` and `on_round` as in `sample`."""
        return self._sample(polynomial, **parameters)

    def _sample(
        self, model: Any, num_rounds: int = 4, on_round: Any = None, **parameters: Any
    ) -> dimod.SampleSet:
        began, settings = time.perf_counter(), Settings.from_keywords(**parameters)
        rounds = integer("num_rounds", num_rounds, 1)
        if on_round is not None and not callable(on_round):
            raise TypeError(f"on_round must be callable, not {on_round!r}")
        given = parameters.get("initial_states")
        variables = list(model.variables)
        starts = read_values(
            "initial_states", dimod.variables.Variables(variables), [] if given is None else given
        )
        generator = parameters.pop("initial_states_generator", "random")
        starts, reads = fill_initial_states(starts, generator, parameters.get("num_reads"))
        parameters |= {"num_reads": max(reads, _ELITE), "interrupt_function": None}
        parameters["initial_states"] = (starts, variables) if len(starts) else None

        # As a task, unlike scattered data, the model can be restored after any worker's death.
        sent = self._client.submit(_hold, _Parcel(model), pure=False)
        rng, found = np.random.default_rng(settings.seed), list[dimod.SampleSet]()
        info: dict[str, Any] = {"history": [], "stop_reason": None}
        while not info["stop_reason"]:
            done = len(info["history"])
            if settings.time_limit:
                left = settings.time_limit - (time.perf_counter() - began)
                parameters["time_limit"] = max(left / (rounds - done), 1e-3)
            results = self._round(sent, parameters, rng)
            if not results and not found:
                raise RuntimeError("no worker finished the first round")
            elite = parameters["initial_states"] = _best(
                model, found + results, parameters["num_reads"]
            )
            found, rows = [elite], np.sort(np.arange(reads) % len(elite))
            best = dimod.SampleSet(elite.record[rows], elite.variables, elite.info, elite.vartype)
            seconds, energy = time.perf_counter() - began, float(best.record.energy[0])
            info["history"].append([done + 1, seconds, energy])
            if on_round:
                on_round(best.copy())
            valid = energy if getattr(best.first, "is_feasible", True) else math.inf
            reason = _stop_reason(settings, seconds, valid) if results else "workers_lost"
            info["stop_reason"] = reason or ("num_rounds" if done + 1 == rounds else None)
        best.info.update(info, num_workers=len(results))
        return best

    def _round(
        self, model: Future, parameters: dict[str, Any], rng: np.random.Generator
    ) -> list[dimod.SampleSet]:
        with suppress(TimeoutError):
            self._client.wait_for_workers(1, timeout=_DESERTED_SECONDS)
        futures = [
            self._client.submit(
                _search,
                model,
                _Parcel(parameters | {"seed": int(rng.integers(2**31))}),
                workers=[worker],
                allow_other_workers=True,
                pure=False,
            )
            for worker in sorted(self._client.nthreads())
        ]
        found = []
        try:
            _wait(self._client, futures)
            for future in futures:
                with suppress(KilledWorker, CancelledError):
                    found += [future.result()] if future.done() else []
        finally:
            self._client.cancel(futures)
        return found


class _Parcel:
    """Hides its content from Dask, which would take tuples such as labels for tasks."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def __reduce__(self) -> tuple[Any, ...]:
        if not isinstance(self.content, dimod.ConstrainedQuadraticModel):
            return _Parcel, (self.content,)
        # A CQM cannot be pickled, and its file takes only some labels.
        cqm, labels = (
            deepcopy(self.content),
            (list(self.content.variables), list(self.content.constraints)),
        )
        cqm.relabel_variables({label: k for k, label in enumerate(labels[0])})
        cqm.relabel_constraints({label: k for k, label in enumerate(labels[1])})
        with cqm.to_file() as file:
            return _restored_cqm, (file.read(), *labels)


def _restored_cqm(content: bytes, variables: list[Any], constraints: list[Any]) -> _Parcel:
    cqm = dimod.ConstrainedQuadraticModel.from_file(content)
    cqm.relabel_variables(dict(enumerate(variables)))
    cqm.relabel_constraints(dict(enumerate(constraints)))
    return _Parcel(cqm)


def _hold(parcel: _Parcel) -> _Parcel:
    return parcel


def _search(parcel_of_model: _Parcel, parcel: _Parcel) -> dimod.SampleSet:
    threads = parcel.content.get("num_threads") or get_worker().state.nthreads
    return sample_model(parcel_of_model.content, **parcel.content | {"num_threads": threads})


def _wait(client: Client, futures: list[Future]) -> None:
    """Wait for the futures, unless the cluster stays without workers."""
    deserted = 0
    while deserted < 2 * _DESERTED_SECONDS:
        with suppress(TimeoutError, CancelledError):
            wait(futures, timeout=0.5)
        if all(future.done() for future in futures):
            return
        deserted = 0 if client.nthreads() else deserted + 1


def _best(model: Any, found: list[dimod.SampleSet], count: int) -> dimod.SampleSet:
    """Return the best distinct rows: the feasible ones, or else the least violated."""
    rows = dimod.concatenate(found).aggregate()
    record = rows.record
    if isinstance(model, dimod.ConstrainedQuadraticModel):
        rows.info["constraint_labels"] = found[0].info["constraint_labels"]
        misses = np.array([sum(violations(model, rows, k).values()) for k in range(len(rows))])
        record = record[misses == misses.min()]
    record = record[np.argsort(record.energy, kind="stable")[:count]]
    record.num_occurrences = 1
    return dimod.SampleSet(record, rows.variables, rows.info, rows.vartype)


def _stop_reason(settings: Settings, seconds: float, energy: float) -> str | None:
    if settings.energy_threshold is not None and energy <= settings.energy_threshold:
        return "energy_threshold"
    if settings.interrupt_function and settings.interrupt_function():
        return "interrupt"
    return "time_limit" if seconds >= (settings.time_limit or math.inf) else None
