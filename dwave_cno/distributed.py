"""A sampler that runs one swarm on each worker of a Dask cluster. Needs the `distributed` extra."""

import math
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

import dimod
import numpy as np

from ._core.checks import integer
from ._core.model import Model
from ._core.settings import Settings
from ._sampler.bqm import CNOSampler
from ._sampler.labels import check_bqm, in_vartype, read_initial_states, read_states
from ._sampler.results import Columns

try:
    from distributed import Client, Future, KilledWorker, get_worker, wait
except ImportError as error:
    raise ImportError("this sampler needs Dask; install dwave-cno[distributed]") from error

__all__ = ["DistributedCNOSampler"]

_ELITE = 16  # states that each worker hands on
_DESERTED_SECONDS = 10  # how long to wait on a cluster that has no workers


class DistributedCNOSampler(dimod.Sampler):
    """Runs `CNOSampler` on every worker, and exchanges the best states between rounds.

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
        began = time.perf_counter()
        check_bqm(bqm)
        Model.from_bqm(bqm)  # refuse bad biases here, rather than on every worker
        parameters = self.remove_unknown_kwargs(**parameters)
        settings = Settings.from_keywords(**parameters)
        rounds = integer("num_rounds", num_rounds, 1)
        if on_round is not None and not callable(on_round):
            raise TypeError(f"on_round must be callable, not {on_round!r}")
        elite, reads = read_initial_states(
            bqm, initial_states, initial_states_generator, parameters.get("num_reads")
        )
        parameters |= {"num_reads": max(reads, _ELITE), "interrupt_function": None}

        # As a task, unlike scattered data, the model can be restored after any worker's death.
        model = self._client.submit(_unwrap, _Parcel(bqm), pure=False)
        rng, found = np.random.default_rng(settings.seed), list[np.ndarray]()
        info: dict[str, Any] = {"history": [], "stop_reason": None}
        while not info["stop_reason"]:
            done = len(info["history"])
            if settings.time_limit:
                left = settings.time_limit - (time.perf_counter() - began)
                parameters["time_limit"] = max(left / (rounds - done), 1e-3)
            results = self._round(model, elite, parameters, rng)
            if not results and not found:
                raise RuntimeError("no worker finished the first round")
            elite = _best(bqm, found + results, parameters["num_reads"])
            found = [elite]
            rows = in_vartype(elite, bqm.vartype)
            energies = bqm.energies((rows, bqm.variables))
            best = Columns(bqm.variables).sample_set(rows, energies, bqm.vartype, reads, {})
            seconds, energy = time.perf_counter() - began, float(best.record.energy[0])
            info["history"].append([done + 1, seconds, energy])
            if on_round:
                on_round(best.copy())
            reason = _stop_reason(settings, seconds, energy) if results else "workers_lost"
            info["stop_reason"] = reason or ("num_rounds" if done + 1 == rounds else None)
        best.info.update(info, num_workers=len(results))
        return best

    def _round(
        self, model: Future, elite: np.ndarray, parameters: dict[str, Any], rng: np.random.Generator
    ) -> list[np.ndarray]:
        with suppress(TimeoutError):
            self._client.wait_for_workers(1, timeout=_DESERTED_SECONDS)
        futures = [
            self._client.submit(
                _search,
                model,
                _Parcel((elite, parameters | {"seed": int(rng.integers(2**31))})),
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


def _unwrap(parcel: _Parcel) -> Any:
    return parcel.content


def _search(bqm: dimod.BinaryQuadraticModel, parcel: _Parcel) -> np.ndarray:
    elite, parameters = parcel.content
    threads = parameters.get("num_threads") or get_worker().state.nthreads
    starts = (elite, bqm.variables) if len(elite) else None
    sampleset = CNOSampler().sample(
        bqm, initial_states=starts, **parameters | {"num_threads": threads}
    )
    return read_states("the result", bqm, sampleset)


def _wait(client: Client, futures: list[Future]) -> None:
    """Wait for the futures, unless the cluster stays without workers."""
    deserted = 0
    while deserted < 2 * _DESERTED_SECONDS:
        with suppress(TimeoutError, CancelledError):
            wait(futures, timeout=0.5)
        if all(future.done() for future in futures):
            return
        deserted = 0 if client.nthreads() else deserted + 1


def _best(bqm: dimod.BinaryQuadraticModel, found: list[np.ndarray], count: int) -> np.ndarray:
    states = np.array(list({state.tobytes(): state for rows in found for state in rows}.values()))
    energies = bqm.energies((in_vartype(states, bqm.vartype), bqm.variables))
    return states[np.argsort(energies, kind="stable")[:count]]


def _stop_reason(settings: Settings, seconds: float, energy: float) -> str | None:
    if settings.energy_threshold is not None and energy <= settings.energy_threshold:
        return "energy_threshold"
    if settings.interrupt_function and settings.interrupt_function():
        return "interrupt"
    return "time_limit" if seconds >= (settings.time_limit or math.inf) else None
