"""Recombines several states of a lattice-like model, by solving a far smaller model.

Connected neurons that the states all switch together form a block. Switching whole blocks leads
to each of the states and to every mix of them, in steps that single neurons would take ages over.
"""

from collections.abc import Callable

import numpy as np

from ..._call.clock import Clock
from ..._kernels.jit import kernel
from ..._problems.quadratic import Model

FAMILIES = 8
_MOST_DEGREE = 8
_BALL = 100


def is_local(model: Model) -> bool:
    """Whether the model is sparse and full of short loops, so that states differ in patches."""
    degree = len(model.weights) / model.size
    if degree > _MOST_DEGREE or model.size < 4.0 * max(degree, 4) ** 4:  # too few patches
        return False
    neurons = couplings = 0
    for root in (model.size // 3, 2 * model.size // 3):
        ball, most = [root], min(_BALL, model.size // 20)
        inside = np.zeros(model.size, bool)
        inside[root] = True
        for i in ball:  # the list grows on the way
            near = model.indices[model.row(i)][:most]
            ball += near[~inside[near]].tolist()
            inside[near] = True
            if len(ball) >= most:
                break
        rows = np.concatenate([model.indices[model.row(i)] for i in ball])
        neurons, couplings = neurons + len(ball), couplings + int(inside[rows].sum()) // 2
    return couplings > 1.2 * neurons  # a tree has one for each neuron


def step_seconds(model: Model) -> float:
    """Estimate what one contraction takes, apart from its sweeps."""
    return 0.002 + 1.5e-7 * model.size


def recombine(
    model: Model,
    states: np.ndarray,
    energies: np.ndarray,
    solve: Callable[[Model, int], tuple[np.ndarray, float]],
    clock: Clock,
) -> None:
    """Improve the best state of each family in place, and then the best of those."""

    def breed(family: np.ndarray, thoroughness: int = 1) -> None:
        small, blocks = contracted(model, states[family])
        switched, change = solve(small, thoroughness)
        if change < 0:
            states[family[0]] ^= switched[blocks]
            energies[family[0]] += change

    ranked, began = np.argsort(energies, kind="stable"), clock.elapsed()
    count, bred, seconds = min(FAMILIES, len(states) // 4), 0, step_seconds(model)
    # The last step gains most, so time is kept for it.
    while bred < count and not clock.halted() and clock.remaining() > 4.5 * seconds:
        breed(ranked[bred::count])
        bred += 1
        seconds = (clock.elapsed() - began) / bred
    if len(states) > 1 and not clock.halted():
        breed(np.argsort(energies, kind="stable")[: max(bred, 6)], 3)


def contracted(model: Model, states: np.ndarray) -> tuple[Model, np.ndarray]:
    """Return what switching blocks costs the first of up to 9 states, and each neuron's block."""
    base, size = states[0], model.size
    patterns = np.zeros(size, np.uint8)
    for state in states[1:]:
        patterns += patterns
        patterns |= state ^ base
    blocks, members = np.full(size, -1, np.int32), np.empty(size, np.uint32)
    count = _find_blocks(model.indptr, model.indices, patterns, blocks, members)
    linear, indptr = np.zeros(count), np.zeros(count + 1, np.uint32)
    indices, weights = np.empty_like(model.indices), np.empty_like(model.weights)
    rows, places = (indptr, indices, weights), np.full(count, -1)
    _add_up(*model.rows, model.linear, base, blocks, members, places, linear, *rows)
    return Model(linear, indptr, indices[: indptr[-1]], weights[: indptr[-1]], 0.0), blocks


@kernel
def _find_blocks(
    indptr: np.ndarray,
    indices: np.ndarray,
    patterns: np.ndarray,
    blocks: np.ndarray,
    members: np.ndarray,
) -> int:
    """Number the blocks, and list their members one block after another."""
    count = head = tail = np.uint64(0)
    for root in range(len(blocks)):
        if blocks[root] >= 0:
            continue
        blocks[root], members[tail] = count, root
        tail += np.uint64(1)
        while head < tail:
            i = members[head]
            head += np.uint64(1)
            for k in range(indptr[i], indptr[i + np.uint32(1)]):
                j = indices[k]
                if blocks[j] < 0 and patterns[j] == patterns[i]:
                    blocks[j], members[tail] = count, j
                    tail += np.uint64(1)
        count += np.uint64(1)
    return int(count)


@kernel
def _add_up(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    linear: np.ndarray,
    base: np.ndarray,
    blocks: np.ndarray,
    members: np.ndarray,
    places: np.ndarray,
    block_linear: np.ndarray,
    block_indptr: np.ndarray,
    block_indices: np.ndarray,
    block_weights: np.ndarray,
) -> None:
    """`places` holds where each block last appeared among the couplings."""
    end = 0
    for i in members:
        own, step, field = blocks[i], 1.0 - 2.0 * base[i], linear[i]
        for k in range(indptr[i], indptr[i + np.uint32(1)]):
            other, on = blocks[indices[k]], base[indices[k]]
            if other == own:  # it counts as half on: the mean of before and after
                field += 0.5 * weights[k]
                continue
            field += weights[k] * on
            if places[other] < block_indptr[own]:
                places[other], block_indices[end], block_weights[end] = end, other, 0.0
                end += 1
            block_weights[places[other]] += weights[k] * step * (1.0 - 2.0 * on)
        block_linear[own] += step * field
        block_indptr[own + 1] = end
