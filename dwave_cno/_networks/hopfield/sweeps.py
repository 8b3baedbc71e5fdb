"""Kernels that run 32 Hopfield networks at once, one in each vector lane.

`bits[i]` holds neuron i of every network, one bit each, and `fields[32 * i + k]` its field in
network k. `order` lists the neurons batch by batch. A batch's neurons are not connected, so
updating them in turn is exactly the paper's synchronous update.
"""

import numpy as np

from ..._core.jit import kernel
from ..._core.noise import advance, rung, table_index
from ..._core.vectors import (
    ALL_LANES,
    LANES,
    add_product,
    add_where,
    affordable,
    load,
    negative,
    signs,
    spread,
    store,
    widen,
)


@kernel
def fill_fields(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    linear: np.ndarray,
    bits: np.ndarray,
    fields: np.ndarray,
) -> None:
    """Equation (1), with the sign reversed."""
    for i in range(len(linear)):
        field = spread(linear[i])
        for k in range(indptr[i], indptr[i + 1]):
            field = add_where(field, bits[indices[k]], spread(weights[k]))
        store(fields, LANES * i, field)


@kernel
def descend(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    margins: np.ndarray,
    order: np.ndarray,
    bits: np.ndarray,
    fields: np.ndarray,
    sweeps: int,
) -> bool:
    """Algorithm 2, for at most this many sweeps. Return whether every network is at rest."""
    for _ in range(sweeps):
        moved = False
        for i in order:
            # Equation (2): a tie switches off. Switching on takes twice the margin of staying
            # on, so that rounding cannot cause a cycle.
            margin = spread(margins[i])
            field = add_where(load(fields, LANES * i), ALL_LANES, margin)
            old = bits[i]
            new = negative(add_where(field, ~old, margin))
            if new != old:
                moved = True
                bits[i] = new
                change = signs(field, new & ~old, old & ~new)
                for k in range(indptr[i], indptr[i + 1]):
                    at = LANES * indices[k]
                    store(fields, at, add_product(load(fields, at), change, spread(weights[k])))
        if not moved:
            return True
    return False


@kernel
def anneal_stored(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    order: np.ndarray,
    allowances: np.ndarray,
    bits: np.ndarray,
    fields: np.ndarray,
    stream: np.ndarray,
    start: float,
    stop: float,
    sweeps: int,
) -> None:
    """Noisy sweeps that keep the fields, and pass over a row only when its neuron switches."""
    random = stream[0]
    for sweep in range(sweeps):
        table = allowances[rung(start, stop, sweep, sweeps)]
        for i in order:
            random = advance(random)
            field, old = load(fields, LANES * i), bits[i]
            switched = affordable(field, old, load(table, table_index(random)))
            if switched:
                bits[i] = old ^ switched
                change = signs(field, switched & ~old, switched & old)
                for k in range(indptr[i], indptr[i + 1]):
                    at = LANES * indices[k]
                    store(fields, at, add_product(load(fields, at), change, spread(weights[k])))
    stream[0] = random


@kernel
def anneal_recomputed(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    order: np.ndarray,
    allowances: np.ndarray,
    bits: np.ndarray,
    linear: np.ndarray,
    stream: np.ndarray,
    start: float,
    stop: float,
    sweeps: int,
) -> None:
    """The same sweeps with each field computed afresh, which is faster for short rows."""
    random = stream[0]
    for sweep in range(sweeps):
        table = allowances[rung(start, stop, sweep, sweeps)]
        for i in order:
            random = advance(random)
            # Two running sums, so that an addition need not wait for the one before.
            field, other = spread(linear[i]), signs(spread(linear[i]), 0, 0)
            k, end, one = np.uint64(indptr[i]), np.uint64(indptr[i + 1]), np.uint64(1)
            while k + one < end:
                field = add_where(field, bits[indices[k]], spread(weights[k]))
                other = add_where(other, bits[indices[k + one]], spread(weights[k + one]))
                k += one + one
            if k < end:
                field = add_where(field, bits[indices[k]], spread(weights[k]))
            field = add_where(field, ALL_LANES, other)
            bits[i] ^= affordable(field, bits[i], load(table, table_index(random)))
    stream[0] = random


@kernel
def add_energies(
    linear: np.ndarray, bits: np.ndarray, fields: np.ndarray, totals: np.ndarray
) -> None:
    """Add twice each network's energy to `totals`."""
    total = load(totals, 0)
    for i in range(len(linear)):
        total = add_where(total, bits[i], widen(load(fields, LANES * i)))
        total = add_where(total, bits[i], spread(np.float64(linear[i])))
    store(totals, 0, total)


@kernel
def pack(states: np.ndarray, bits: np.ndarray) -> None:
    """Put rows of states into the lanes of zeroed `bits`. Spare lanes repeat the rows."""
    for lane in range(LANES):
        state = states[lane % len(states)]
        for i in range(len(bits)):
            bits[i] |= np.uint32(state[i]) << lane


@kernel
def unpack(bits: np.ndarray, states: np.ndarray) -> None:
    for lane in range(len(states)):
        state = states[lane]
        for i in range(len(bits)):
            state[i] = (bits[i] >> lane) & 1
