"""dimod's contracts: labels in, a sample set out."""

from .bqm import CNOSampler  # released pickles look for it here

__all__ = ["CNOSampler"]
