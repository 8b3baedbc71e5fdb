"""Collaborative neurodynamic optimization, as a fast CPU sampler for dimod."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._sampler import CNOSampler

if TYPE_CHECKING:
    from . import tsp
    from ._comparison import Comparison, compare
    from ._files.reading import read_bqm, read_model
    from ._precompile import precompile
    from ._sampler.color_batches import color_batches
    from ._sampler.cqm import CNOCQMSampler
    from ._sampler.dqm import CNODQMSampler
    from ._sampler.poly import CNOPolySampler
    from ._sampler.trace import trace_network

# Each is imported on first use, so that a process which only samples starts sooner.
_HOMES = {
    "CNOCQMSampler": "._sampler.cqm",
    "CNODQMSampler": "._sampler.dqm",
    "CNOPolySampler": "._sampler.poly",
    "Comparison": "._comparison",
    "color_batches": "._sampler.color_batches",
    "compare": "._comparison",
    "precompile": "._precompile",
    "read_bqm": "._files.reading",
    "read_model": "._files.reading",
    "trace_network": "._sampler.trace",
}

__all__ = [
    "CNOCQMSampler",
    "CNODQMSampler",
    "CNOPolySampler",
    "CNOSampler",
    "Comparison",
    "color_batches",
    "compare",
    "precompile",
    "read_bqm",
    "read_model",
    "trace_network",
    "tsp",
]


def __getattr__(name: str) -> Any:
    if name == "tsp":
        return import_module(".tsp", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
