"""What moves cost, and how the scores stay up to date while states and weights change.

A bit's *score* sums what its switch would cost in its short rows, and changes whenever one of those
does. Long rows are read afresh for each move that is offered, which is cheaper for them.
"""

from typing import Any

import numpy as np

from ..._kernels.jit import helper
from ..._problems.changes import at, fine, follow_links, shift_of
from ..._problems.couplings import add_row
from .arrays import Network


@helper
def _harm(net: Network, miss: float, scale: float) -> float:
    return 1 + net.parameters.slope * miss / (scale + net.parameters.saturation * miss)


@helper
def harm_at(net: Network, row: Any, activity: float) -> float:
    """A violation counts at least 1, and levels off, so that big-M rows drown no others."""
    miss = max(activity - row.high, row.low - activity)
    return _harm(net, miss, row.scale) if miss > row.tolerance else 0.0


@helper
def objective_of(net: Network) -> Any:
    return net.rows[at(len(net.rows) - 1)]


@helper
def objective_harm(net: Network, change: float) -> float:
    row = objective_of(net)
    miss = row.activity + change + net.tally[0].fines - row.high
    return _harm(net, miss, row.scale) if miss > 0 else 0.0


@helper
def objective_change(net: Network, i: int, change: float) -> float:
    variable = net.variables[at(i)]
    return change * (net.fields[at(i)] + variable.square * (2 * variable.value + change))


@helper
def cost_of(net: Network, i: int, change: float) -> float:
    """Return what a change of one variable would add to the weighted harm of the rows."""
    variable = net.variables[at(i)]
    cost, first = (variable.score, variable.unscored) if variable.binary else (0.0, variable.first)
    for k in range(first, variable.last):
        row = net.rows[net.entries[k].row]
        activity = row.activity + shift_of(net, k, variable.value, change)
        cost += row.weight * (harm_at(net, row, activity) - row.harm)
    net.tally[0].work += 4 + variable.last - first
    return cost


@helper
def _follow_links(net: Network, variable: Any, change: float) -> None:
    follow_links(net, variable, change)
    net.tally[0].work += variable.last_link - variable.first_link


@helper
def suppose(net: Network, i: int, change: float) -> float:
    """Switch a bit in its unscored rows alone, and return the cost. It must be switched back."""
    variable, cost = net.variables[at(i)], 0.0
    for k in range(variable.unscored, variable.last):
        row = net.rows[net.entries[k].row]
        row.activity += net.entries[k].slope * change
        harm = harm_at(net, row, row.activity)
        cost, row.harm = cost + row.weight * (harm - row.harm), harm
    net.tally[0].work += variable.last - variable.unscored
    _follow_links(net, variable, change)
    return cost


@helper
def _fine(row: Any, activity: float) -> float:
    miss = max(activity - row.high, row.low - activity)
    return fine(row, miss) if miss > row.tolerance else 0.0


@helper
def note_harm(net: Network, r: int, before: float, harm: float) -> None:
    """Keep the totals and the list of violated rows, for a row that is violated or just was."""
    row, tally = net.rows[at(r)], net.tally[0]
    if row.price < np.inf:
        tally.fines += _fine(row, row.activity) - (_fine(row, before) if row.harm else 0.0)
    else:
        tally.broken += np.int64(harm > 0) - np.int64(row.harm > 0)
        tally.harm += harm - row.harm
    if not row.harm:
        net.violated[at(tally.violated)], row.place = r, tally.violated
        tally.violated += 1
    elif not harm:
        tally.violated -= 1
        moved = net.violated[row.place] = net.violated[at(tally.violated)]
        net.rows[moved].place = row.place
    row.harm = harm


@helper
def change_variable(net: Network, i: int, change: float) -> None:
    variable, tally = net.variables[at(i)], net.tally[0]
    score, work = variable.score, np.int64(variable.last - variable.first)
    for k in range(variable.first, variable.last):
        row = net.rows[net.entries[k].row]
        old, old_harm = row.activity, row.harm
        row.activity = new = old + shift_of(net, k, variable.value, change)
        harm = harm_at(net, row, new)
        if harm or old_harm:
            note_harm(net, np.int64(net.entries[k].row), old, harm)
        # A row with room for any one switch adds nothing to a score.
        if max(old, new) + row.widest > row.high or min(old, new) - row.widest < row.low:
            for m in range(row.first, row.scored):
                other = net.variables[net.members[m].variable]
                shift = net.members[m].slope * (1 - 2 * other.value)
                now, before = harm_at(net, row, new + shift), harm_at(net, row, old + shift)
                other.score += row.weight * ((now - harm) - (before - old_harm))
            work += 2 * np.int64(row.scored - row.first)
    objective_of(net).activity += objective_change(net, i, change)
    add_row(net.couplings, net.fields, at(i), change)
    _follow_links(net, variable, change)
    variable.value, variable.score = variable.value + change, -score
    tally.work += work + (net.couplings.indptr[at(i + 1)] - net.couplings.indptr[at(i)]) // 2
    if not variable.unsaved:
        net.unsaved[at(tally.unsaved)], variable.unsaved = i, True
        tally.unsaved += 1


@helper
def add_weight(net: Network, row: Any, more: float) -> None:
    row.weight += more
    for m in range(row.first, row.scored):
        other = net.variables[net.members[m].variable]
        shift = net.members[m].slope * (1 - 2 * other.value)
        other.score += more * (harm_at(net, row, row.activity + shift) - row.harm)
    net.tally[0].work += 1 + row.scored - row.first
