"""The constraint network's loop: offer moves, adapt the rows' weights and keep the best state."""

import numpy as np

from ..._kernels.jit import helper, kernel
from ..._kernels.noise import EXPONENTIALS, rung, table_index
from .arrays import FULL_PRICE, Network
from .changes import account, keep, penalty, push, undo
from .moves import build_move, draw

# The share by which a violated row's weight rises at a tick, early and late in an anneal.
_FIRST_RISE, _LAST_RISE = 0.011, 0.0022
_FALL_PER_RISE = 1.8
# Weights rise faster for each hundred ticks without a feasible state, up to these factors.
_MOST_HASTE, _MOST_HASTE_IF_NEVER_FEASIBLE = 4.0, 30.0
# Many rows get few ticks, and rarely all hold by chance. Their weights rise by the anneal's
# clock, and near its end so do those of the rows that hold.
_MANY_ROWS, _URGENCY = 10_000, 200.0
_LIGHTEST, _HEAVIEST = 0.02, 1e9  # of a row's usual weight


@helper
def _save_if_best(net: Network, best: np.ndarray) -> None:
    tally = net.tally[0]
    violation, energy = tally.violation if tally.broken else 0.0, tally.objective + tally.fines
    if (violation, energy) < (tally.best_violation, tally.best_energy):
        tally.best_violation, tally.best_energy = violation, energy
        tally.best_fines = tally.fines
        for k in range(tally.unsaved):
            variable = net.variables[net.unsaved[k]]
            best[net.unsaved[k]], variable.unsaved = variable.value, False
        tally.unsaved = 0


@kernel
def refresh(net: Network, order: np.ndarray, best: np.ndarray) -> None:
    """Fill a new network's stacks, taking the variables in this order, and its totals."""
    for i in order:
        variable = net.variables[i]
        if variable.group >= 0 and variable.value:
            net.rows[variable.group].winner = i
        for k in range(variable.first, variable.last):
            entry = net.entries[k]
            for side in range(2):
                if entry.slot < 0 or side == ((variable.value == 0) == (entry.slope > 0)):
                    push(net, net.stacks[2 * entry.row + side], i, k)
    for r in range(len(net.rows)):
        net.rows[r].penalty = penalty(net, net.rows[r], net.rows[r].activity)
        account(net, r, net.rows[r].activity, 1)
    _save_if_best(net, best)


@helper
def _is_promising(net: Network, temperature: float) -> bool:
    """Whether mending the rows could give a new best state."""
    tally = net.tally[0]
    energy = tally.objective
    for r in range(len(net.rows) if net.has_soft_rows else 0):
        energy += net.rows[r].penalty if net.rows[r].usual == FULL_PRICE else 0.0
    return tally.best_violation > 0 or energy < tally.best_energy - temperature


@helper
def _reweigh(net: Network, temperature: float, progress: float, share: float) -> None:
    """Raise the violated rows' weights while the state is promising, and else lower all.

    So the network hovers where a feasible state would just beat the best one. `share` is this
    tick's part of the anneal.
    """
    tally, promising = net.tally[0], _is_promising(net, temperature)
    pace = _FIRST_RISE * (_LAST_RISE / _FIRST_RISE) ** progress
    lost = tally.best_violation > 0 or tally.best_fines > 100 * temperature
    tally.drought = tally.drought + 1 if promising else 0
    haste = min(
        1 + tally.drought / 100,
        _MOST_HASTE_IF_NEVER_FEASIBLE if lost else _MOST_HASTE,
    )
    urgency = min(_URGENCY * share * progress, 1.0) if len(net.rows) > _MANY_ROWS else 0.0
    held = 1 + urgency * progress**8 / 2 if promising else 1 - _FALL_PER_RISE * pace
    broken = 1 + max(pace * haste, urgency) if promising else held
    tally.violation, tally.fines, tally.broken = 0.0, 0.0, 0
    for r in range(len(net.rows)):
        row = net.rows[r]
        if row.usual != FULL_PRICE:
            over = row.over * (broken if row.activity > row.high + row.tolerance else held)
            under = row.under * (broken if row.activity < row.low - row.tolerance else held)
            row.over = min(max(over, _LIGHTEST * row.usual), _HEAVIEST * row.usual)
            row.under = min(max(under, _LIGHTEST * row.usual), _HEAVIEST * row.usual)
        row.penalty = penalty(net, row, row.activity)
        account(net, r, row.activity, 1)


@helper
def _is_fresh(net: Network) -> bool:
    """Count a move, and return whether it changes a variable that has rested for a while.

    Weights settle where two states cost the same, and swinging between those is no sign of heat.
    """
    tally, fresh = net.tally[0], False
    tally.kept += 1
    for k in range(tally.length):
        variable = net.variables[net.chain[k].variable]
        fresh |= tally.kept - variable.last_kept > min(8, len(net.variables) // 3)
        variable.last_kept = tally.kept
    return fresh


@kernel
def anneal(
    net: Network, ladder: np.ndarray, best: np.ndarray, start: float, stop: float, moves: int
) -> None:
    """Offer this many moves, and keep the best state met in `best`."""
    tally, tick = net.tally[0], 16 + len(net.rows) // 16
    for move in range(moves):
        temperature = ladder[rung(start, stop, move, moves)]
        allowance = temperature * EXPONENTIALS[table_index(draw(net))]
        cost = build_move(net, allowance)
        if cost < allowance:
            tally.uphill += _is_fresh(net) and cost > temperature / 2
            keep(net)
            _save_if_best(net, best)
        else:
            undo(net, 0)
        tally.since_tick += 1
        if tally.since_tick >= tick:
            tally.since_tick = 0
            share = (stop - start) / moves
            _reweigh(net, temperature, start + share * move, share * tick)
