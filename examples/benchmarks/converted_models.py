"""Public integer programs, as a converter flattens them."""

import warnings
from collections.abc import Callable
from typing import Any

import dimod

NAMES = "p0201", "p0282", "p0548", "enigma", "l152lav", "bhS-04-001", "bhS-05-001", "network05"


def flattened(source: dimod.CQM) -> tuple[dimod.BQM, Callable[[Any], Any]]:
    """Return what `dimod.cqm_to_bqm` returns. It needs integers of 0 or 1 to be bits."""
    cqm = dimod.CQM()
    for v in source.variables:
        if source.upper_bound(v) == 1:
            cqm.add_variable("BINARY", v)
        else:
            cqm.add_variable("INTEGER", v, upper_bound=source.upper_bound(v))
    cqm.set_objective(source.objective.iter_linear())
    for row in source.constraints.values():
        cqm.add_constraint(row.lhs.iter_linear(), row.sense, row.rhs - row.lhs.offset)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of rows that always hold
        return dimod.cqm_to_bqm(cqm)
