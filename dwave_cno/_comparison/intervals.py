"""Confidence intervals at 95%, and the time to solution."""

import math
import statistics
from collections.abc import Sequence

_TAIL = 0.025
_CERTAINTY = 0.99


def rate_interval(successes: int, runs: int) -> tuple[float, float]:
    """Clopper and Pearson's interval, which holds for few runs too."""
    from scipy.special import betaincinv

    low = betaincinv(successes, runs - successes + 1, _TAIL) if successes else 0.0
    high = betaincinv(successes + 1, runs - successes, 1 - _TAIL) if successes < runs else 1.0
    return float(low), float(high)


def mean_margin(values: Sequence[float]) -> float | None:
    """Return half the width of Student's interval."""
    from scipy.special import stdtrit

    if (count := len(values)) < 2:
        return None
    return float(stdtrit(count - 1, 1 - _TAIL)) * statistics.stdev(values) / math.sqrt(count)


def time_to_solution(seconds: float, rate: float) -> float | None:
    """Return the time for enough runs to succeed once with 99% certainty, and for one at least."""
    if not rate:
        return None
    return seconds * (math.log(1 - _CERTAINTY) / math.log(1 - min(rate, _CERTAINTY)))
