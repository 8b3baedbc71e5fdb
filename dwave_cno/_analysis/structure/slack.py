"""Slack registers: the bits that turn an inequality into a squared penalty.

With k = Σ c·s over its bits, a register adds k·F + ½·D·k² to the energy, where F is linear in
the other neurons. So its bits have proportional rows, and its best value has a closed form.
"""

from dataclasses import replace

import numpy as np

from ..._core.jit import helper, kernel
from ..._core.model import Model
from ..._core.problems import Register


def find(model: Model, grouped: np.ndarray) -> list[Register]:
    """Return registers that are not coupled to each other, and hold no member of a group."""
    leaders, ratios = np.full(model.size, -1), np.ones(model.size)
    leaders[grouped] = -2
    _match_rows(*model.rows, model.linear, leaders, ratios)
    matched = np.flatnonzero(leaders >= 0)
    matched = matched[np.lexsort((ratios[matched], leaders[matched]))]
    registers, coupled = [], np.zeros(model.size, np.bool_)
    for bits in np.split(matched, np.flatnonzero(np.diff(leaders[matched])) + 1):
        if len(bits) < 2 or coupled[bits].any():
            continue
        exact = ratios[bits] / ratios[bits[0]]
        coefficients = np.rint(exact)
        gapless = (coefficients[1:] <= np.cumsum(coefficients)[:-1] + 1).all()
        # Equal items of a cardinality constraint match too. Slack bits at least double.
        doubling = coefficients.sum() >= 2 ** (len(bits) - 1)
        if gapless and doubling and np.allclose(exact, coefficients, rtol=1e-9, atol=0):
            neighbours = model.indices[model.row(bits[0])]
            coupling = model.weights[model.row(bits[0])][neighbours == bits[1]].sum()
            if coupling > 0:
                registers.append(
                    Register(bits, coefficients.astype(np.int64), coupling / coefficients[1])
                )
                coupled[neighbours] = True
    return registers


def without_penalties(model: Model, registers: list[Register]) -> Model:
    """Return the model less each register's squared term, which leaves its bits unconnected."""
    if not registers:
        return model
    linear, weights, shares = model.linear.copy(), model.weights.copy(), np.zeros(model.size)
    for register in registers:
        unit, curvature = register.bits[0], register.curvature
        members = np.append(model.indices[model.row(unit)], unit)
        shares[members] = np.append(model.weights[model.row(unit)] / curvature, 1.0)
        slope = model.linear[unit] - curvature / 2
        linear[members] -= shares[members] * (slope + curvature * shares[members] / 2)
        for i in members:
            row = model.row(i)
            weights[row] -= curvature * shares[i] * shares[model.indices[row]]
        shares[members] = 0.0
    weights[np.abs(weights) <= 1e-13 * np.abs(model.weights)] = 0.0
    return replace(model, linear=linear, weights=weights)


@helper
def _close(left: float, right: float, scale: float) -> bool:
    return abs(left - right) <= 1e-13 * scale


@kernel
def _match_rows(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    linear: np.ndarray,
    leaders: np.ndarray,
    ratios: np.ndarray,
) -> None:
    """Give neurons that could share a register one leader, and their ratio to its coefficient."""
    for u in range(len(linear)):
        start, end = np.int64(indptr[u]), np.int64(indptr[u + 1])
        if leaders[u] != -1 or end - start < 2:
            continue
        misses = 0
        for k in range(start, end):
            v = np.int64(indices[k])
            other = np.int64(indptr[v])
            if v < u or leaders[v] != -1 or weights[k] <= 0 or indptr[v + 1] - other != end - start:
                continue
            third, same_third = start + (k == start), other + (indices[other] == u)
            if indices[third] != indices[same_third] or weights[third] * weights[same_third] <= 0:
                continue
            ratio = weights[same_third] / weights[third]
            # Without its share of ½·D·k², a bit's linear bias is proportional too.
            own, theirs = linear[u] - weights[k] / ratio / 2, linear[v] - weights[k] * ratio / 2
            matches = _close(own * ratio, theirs, abs(linear[v]) + weights[k] * ratio)
            if not matches:
                continue
            for m in range(start, end):
                if m != k and matches:
                    other += indices[other] == u
                    matches = indices[other] == indices[m] and _close(
                        weights[m] * ratio, weights[other], abs(weights[other])
                    )
                    other += 1
            if matches:
                leaders[u], leaders[v], ratios[v] = u, u, ratio
            else:
                misses += 1
                if misses > 4:
                    break
