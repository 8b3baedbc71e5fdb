"""Restates a model in the narrowest number type that is safe, since narrow lanes are faster."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..._core.model import Model

_INTEGERS = (np.int16, np.int32)


@dataclass(frozen=True)
class Scaled:
    """A model's biases in multiples of `unit`. No field can overflow their type."""

    linear: np.ndarray
    weights: np.ndarray
    unit: float
    margins: np.ndarray  # fields this close to zero count as ties; 0 for integers


def exact(model: Model) -> Scaled:
    """Return the model as integers if all its biases are multiples of one unit, else as floats."""
    reach = _reach(model)
    largest = float(reach.max(initial=0.0))
    unit = _common_unit(model, largest)
    for dtype in _INTEGERS:
        if unit and largest / unit < np.iinfo(dtype).max - 1:
            return _integers(model.linear / unit, model.weights / unit, unit, dtype)
    return Scaled(model.linear, model.weights, 1.0, reach * 2.0**-49)


def rounded(model: Model, precise: Scaled, error: float, activity: float) -> Scaled:
    """Return narrower integers that get fields right to about `error`, or else `precise`.

    Rounding errors are made to cancel on states with this share of their neurons active.
    """
    if precise.weights.dtype == np.int16:
        return precise
    largest = float(_reach(model).max())
    noise = 0.3 * np.sqrt(1 + model.degrees.mean() * activity * (1 - activity))
    for dtype in _INTEGERS:
        room = np.iinfo(dtype).max - 2 - model.degrees.max()
        if precise.weights.dtype == dtype:
            break
        if room > 0 and noise * largest / room < error:
            unit = largest / room
            weights = np.rint(model.weights / unit)
            lost = model.row_sums(model.weights) / unit - model.row_sums(weights)
            return _integers(model.linear / unit + activity * lost, weights, unit, dtype)
    return precise


def _integers(linear: np.ndarray, weights: np.ndarray, unit: float, dtype: type) -> Scaled:
    # One weight may exceed the type. Sums wrap round, and every true field fits.
    linear, weights = (np.rint(part).astype(np.int64).astype(dtype) for part in (linear, weights))
    return Scaled(linear, weights, unit, np.zeros(len(linear), dtype))


def _reach(model: Model) -> np.ndarray:
    """Return the largest size that each neuron's field can have."""
    centre = model.linear + model.row_sums(model.weights) / 2
    return np.abs(centre) + model.row_sums(np.abs(model.weights)) / 2


def _common_unit(model: Model, largest: float) -> float | None:
    """Return the biases' greatest common divisor, allowing for rounding, if it is not tiny."""
    if largest == 0:
        return 1.0
    tolerance = largest * 2.0**-49
    unit = 0.0
    # The first few couplings settle most models, and spare them passes over all the rest.
    for values in (model.weights[:256], model.linear, model.weights):
        while len(values):
            remainders = values - np.rint(values / unit) * unit if unit else values
            values = values[np.abs(remainders) > tolerance]
            if not len(values):
                break
            smallest = float(np.abs(values).min())
            if not unit:
                unit = smallest
            else:
                parts = Fraction(smallest / unit).limit_denominator(2**20).denominator
                if parts == 1:
                    return None
                unit /= parts
            if largest / unit >= 2**31:
                return None
    return unit or None
