"""Local stand-ins for the hybrid samplers of `dwave.system`. They never open a connection.

>>> sampler = LeapHybridSampler(profile="any")
>>> float(sampler.sample_qubo({("a", "a"): -1}, time_limit=0.1).first.energy)
-1.0
"""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dimod
import numpy as np

from ._sampler.bqm import CNOSampler
from ._sampler.cqm import CNOCQMSampler
from ._sampler.dqm import CNODQMSampler

__all__ = [
    "LeapHybridBQMSampler",
    "LeapHybridCQMSampler",
    "LeapHybridDQMSampler",
    "LeapHybridSampler",
]

_ROWS = 100  # at most, of a CQM or a DQM
# Leap's default seconds, by the size of a model.
_BQM_SECONDS = {1: 3, 1024: 3, 4096: 10, 10_000: 40, 30_000: 200, 100_000: 600, 10**6: 600}
_DQM_SECONDS = {20_000: 5, 100_000: 6, 200_000: 13, 500_000: 34, 10**6: 71, 2 * 10**6: 152}
_DQM_SECONDS |= {5 * 10**6: 250, 2 * 10**7: 400, 25 * 10**7: 1200}
_CQM_SECONDS = {
    "minimum_time_limit_s": 5,
    "num_variables_multiplier": 1.57e-4,
    "num_biases_multiplier": 4.65e-6,
    "num_constraints_multiplier": 6.44e-9,
}
_COUNTED = "variables constraints biases quadratic_variables cases linear_biases_real"


@dataclass(frozen=True)
class _Identity:
    name: str
    version: None = None

    def __str__(self) -> str:
        return self.name

    to_id = __str__

    def dict(self) -> Any:
        return {"name": self.name}


@dataclass(frozen=True)
class _Solver:
    name: str
    properties: dict[str, Any]
    supported_problem_types: set[str]
    hybrid = online = True
    qpu = False

    @property
    def id(self) -> str:
        return self.name

    @property
    def identity(self) -> _Identity:
        return _Identity(self.name)


class _Closable:
    def close(self) -> None:
        """Do nothing, as there is no connection."""

    def __enter__(self) -> Any:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


@dataclass(frozen=True)
class _Client(_Closable):
    solver: _Solver

    def get_solver(self, *_: Any, **__: Any) -> _Solver:
        return self.solver

    def get_solvers(self, *_: Any, **__: Any) -> list[_Solver]:
        return [self.solver]


@dataclass(frozen=True)
class _Finished:
    """The future of a sample set, which is where `SampleSet.wait_id` looks."""

    sampleset: dimod.SampleSet

    def result(self) -> dimod.SampleSet:
        return self.sampleset

    def wait_id(self, timeout: float | None = None) -> str:
        return str(self.sampleset.info["problem_id"])


def _aggregated(found: dimod.SampleSet) -> dimod.SampleSet:
    """`SampleSet.aggregate` sorts whole rows, which can take longer than the search."""
    firsts: dict[bytes, int] = {}
    owners = [firsts.setdefault(row.tobytes(), k) for k, row in enumerate(found.record.sample)]
    kept, counts = np.unique(owners, return_counts=True)
    record = found.record if len(kept) == len(owners) else found.record[kept]
    record.num_occurrences = counts
    return dimod.SampleSet(record, found.variables, found.info, found.vartype)


def _default_solver(kind: str) -> dict[str, str]:
    return {"supported_problem_types__contains": kind, "order_by": "-properties.version"}


class _LocalSolver(_Closable):
    @property
    def client(self) -> _Client:
        return _Client(self.solver)

    def _describe(self, kind: str, **limits: Any) -> None:
        properties = {
            "category": "hybrid",
            "version": "1.0",
            "supported_problem_types": [kind],
            "parameters": {"time_limit": "Seconds for the whole call."},
            "quota_conversion_rate": 1,
            "maximum_time_limit_hrs": 24.0,
            # Only memory limits a model here, so these are the most that its indices can count.
            **{f"maximum_number_of_{what}": 2**31 - 1 for what in _COUNTED.split()},
        }
        self.solver = _Solver(f"dwave_cno_{kind}", properties | limits, {kind})

    @property
    def properties(self) -> dict[str, Any]:
        return self.solver.properties

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {"time_limit": ["parameters"], "label": []}

    def _interpolated(self, size: float) -> float:
        return float(np.interp(size, *np.transpose(self.properties["minimum_time_limit"])))

    def _run(
        self, sample: Callable[..., Any], model: Any, seconds: Any, label: Any = None, **others: Any
    ) -> dimod.SampleSet:
        found = _aggregated(sample(model, time_limit=seconds, **others))
        microseconds = sum(found.info["timing"].values()) // 1000
        found.info.update(run_time=microseconds, charge_time=microseconds, qpu_access_time=0)
        found.info.update({} if label is None else {"problem_label": label})
        found.info["problem_id"] = str(uuid.uuid4())
        found = dimod.SampleSet.from_future(_Finished(found))
        found.resolve()
        return found


class LeapHybridSampler(_LocalSolver, dimod.Sampler):
    """Solves BQMs with `CNOSampler`. Keywords about the connection are ignored."""

    default_solver = _default_solver("bqm")

    def __init__(self, **config: Any) -> None:
        self._describe("bqm", minimum_time_limit=list(map(list, _BQM_SECONDS.items())))

    def sample(self, bqm: Any, time_limit: float | None = None, **kwargs: Any) -> dimod.SampleSet:
        """Return the best row found in `time_limit` seconds, by default `min_time_limit(bqm)`."""
        bqm = bqm if isinstance(bqm, dimod.BQM) else dimod.BQM(bqm)
        seconds = self.min_time_limit(bqm) if time_limit is None else time_limit
        return self._run(CNOSampler().sample, bqm, seconds, **kwargs)

    def min_time_limit(self, bqm: dimod.BinaryQuadraticModel) -> float:
        """Return Leap's default seconds for this model. Fewer are accepted here."""
        return self._interpolated(bqm.num_variables)


LeapHybridBQMSampler = LeapHybridSampler


class LeapHybridCQMSampler(_LocalSolver):
    """Solves CQMs with `CNOCQMSampler`. Keywords about the connection are ignored."""

    default_solver = _default_solver("cqm")

    def __init__(self, **config: Any) -> None:
        self._describe("cqm", **_CQM_SECONDS)

    def sample_cqm(
        self, cqm: dimod.ConstrainedQuadraticModel, time_limit: float | None = None, **kwargs: Any
    ) -> dimod.SampleSet:
        """Return up to 100 distinct rows, best first."""
        if time_limit is None and isinstance(cqm, dimod.ConstrainedQuadraticModel):
            time_limit = self.min_time_limit(cqm)
        return self._run(
            CNOCQMSampler().sample_cqm, cqm, time_limit, **{"num_reads": _ROWS} | kwargs
        )

    def min_time_limit(self, cqm: dimod.ConstrainedQuadraticModel) -> float:
        """Return Leap's default seconds for this model. Fewer are accepted here."""
        least, *multipliers = (self.properties[name] for name in _CQM_SECONDS)
        sizes = len(cqm.variables), cqm.num_biases(), len(cqm.variables) * len(cqm.constraints)
        return max(float(np.dot(multipliers, sizes)), least)


class LeapHybridDQMSampler(_LocalSolver):
    """Solves DQMs with `CNODQMSampler`. Keywords about the connection are ignored."""

    default_solver = _default_solver("dqm")

    def __init__(self, **config: Any) -> None:
        self._describe("dqm", minimum_time_limit=list(map(list, _DQM_SECONDS.items())))

    def sample_dqm(
        self,
        dqm: dimod.DiscreteQuadraticModel,
        time_limit: float | None = None,
        compress: bool = False,
        compressed: bool | None = None,
        **kwargs: Any,
    ) -> dimod.SampleSet:
        """Return up to 100 distinct rows, best first. Nothing is uploaded, or compressed."""
        if time_limit is None and isinstance(dqm, dimod.DiscreteQuadraticModel):
            time_limit = self.min_time_limit(dqm)
        return self._run(
            CNODQMSampler().sample_dqm, dqm, time_limit, **{"num_reads": _ROWS} | kwargs
        )

    def min_time_limit(self, dqm: dimod.DiscreteQuadraticModel) -> float:
        """Return Leap's default seconds for this model. Fewer are accepted here."""
        cases = dqm.num_cases() / max(dqm.num_variables(), 1)
        return self._interpolated(dqm.num_variable_interactions() * cases)
