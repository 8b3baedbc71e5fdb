"""The unit that a set of numbers are all multiples of."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from .._kernels.jit import kernel


def common_unit(
    parts: Iterable[np.ndarray], largest: float, rounding: float = 2.0**-49
) -> float | None:
    """Return the values' greatest common divisor, allowing for rounding, if it is not tiny."""
    if largest == 0:
        return 1.0
    tolerance = largest * rounding
    unit = 0.0
    for values in parts:
        while len(values):
            if unit and _all_multiples(values, unit, tolerance):
                break
            remainders = values - np.rint(values / unit) * unit if unit else values
            values = values[np.abs(remainders) > tolerance]
            if not len(values):
                break
            smallest = float(np.abs(values).min())
            if not unit:
                unit = smallest
            else:
                pieces = Fraction(smallest / unit).limit_denominator(2**20).denominator
                if pieces == 1:
                    return None
                unit /= pieces
            if largest / unit >= 2**31:
                return None
    return unit or None


@kernel
def _all_multiples(values: np.ndarray, unit: float, tolerance: float) -> bool:
    misses, inverse = 0, 1 / unit
    for k in range(len(values)):
        misses += abs(values[k] - np.rint(values[k] * inverse) * unit) > tolerance
    return misses == 0
