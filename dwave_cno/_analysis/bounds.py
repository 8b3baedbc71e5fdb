"""Turns rows that hold one variable into that variable's bounds."""

from dataclasses import replace

import numpy as np

from .._problems.program import Program


def with_row_bounds(program: Program) -> Program:
    """The rows stay, so that a contradiction still shows as a violated row."""
    limits, terms = program.limits, program.terms
    single = (np.bincount(terms.row, minlength=program.num_rows) == 1) & np.isinf(limits.price)
    single[program.products.row] = False
    row, column, value = terms.select(single[terms.row] & ~program.binary[terms.column])
    whole = program.integral[column]
    room = limits.tolerance[row] * whole
    ends = np.sort([(limits.low[row] - room) / value, (limits.high[row] + room) / value], axis=0)
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, column, np.where(whole, np.ceil(ends[0]), ends[0]))
    np.minimum.at(upper, column, np.where(whole, np.floor(ends[1]), ends[1]))
    sound = lower <= upper
    return replace(
        program,
        lower=np.where(sound, lower, program.lower),
        upper=np.where(sound, upper, program.upper),
    )
