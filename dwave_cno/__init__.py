"""Collaborative neurodynamic optimization, as a fast CPU sampler for dimod."""

from . import tsp
from ._comparison import Comparison, compare
from ._files.reading import read_bqm, read_model
from ._precompile import precompile
from ._sampler import CNOSampler
from ._sampler.color_batches import color_batches
from ._sampler.cqm import CNOCQMSampler
from ._sampler.dqm import CNODQMSampler
from ._sampler.poly import CNOPolySampler
from ._sampler.trace import trace_network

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
