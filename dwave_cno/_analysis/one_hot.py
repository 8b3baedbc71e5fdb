"""Chooses the one-hot rows that a network keeps satisfied by construction."""

from dataclasses import replace

import numpy as np

from .._problems.program import Program


def one_hot_rows(program: Program) -> np.ndarray:
    """Return the binding rows that ask for exactly one of several bits."""
    (row, column, value), limits = program.terms, program.limits
    lengths = np.bincount(row, minlength=program.num_rows)
    fitting = program.row_sums(program.binary[column] & (value == limits.low[row]))
    wanted = (limits.low == limits.high) & program.binding & (fitting == lengths) & (lengths > 1)
    wanted[program.products.row] = False
    return np.flatnonzero(wanted)


def with_groups(program: Program) -> Program:
    """Take disjoint rows, largest or smallest first, whichever covers more variables."""
    rows = one_hot_rows(program)
    sets = program.sets(rows)
    options = (sets.disjoint(program.size, sign * sets.sizes) for sign in (-1, 1))
    return replace(program, groups=rows[max(options, key=lambda taken: sets.sizes[taken].sum())])
