"""Sets the real variables exactly, by a linear program, where highspy is installed."""

import numpy as np

from ..._problems.program import Program

UNBOUNDED = "the objective is unbounded; give the variables bounds, or add the missing constraint"


def with_best_reals(program: Program, state: np.ndarray, seconds: float) -> np.ndarray | None:
    """Return the state with the best reals for its whole values, if the solver finds any."""
    real, (row, column, value), pairs = ~program.integral, program.terms, program.products
    curved = program.objective.degrees[real].any() or program.squares[real].any()
    if not real.any() or curved or real[pairs.left].any() or real[pairs.right].any():
        return None
    try:
        import highspy
    except ImportError:
        return None
    used = real[column]
    rows, places = np.unique(row[used], return_inverse=True)
    low, high, price, _, _ = (part[rows] for part in program.limits)
    fixed = program.activities(np.where(real, 0.0, state))[rows]
    # A soft row gets a column for its shortfall and one for its excess.
    soft, count = np.repeat(np.flatnonzero(np.isfinite(price)), 2), int(real.sum())
    columns = np.append((np.cumsum(real) - 1)[column[used]], count + np.arange(len(soft)))
    order = np.argsort(columns, kind="stable")

    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = count + len(soft), len(rows)
    model.col_cost_ = np.append(program.objective.linear[real], price[soft])
    model.col_lower_ = np.append(program.lower[real], np.zeros(len(soft)))
    model.col_upper_ = np.append(program.upper[real], np.full(len(soft), np.inf))
    model.row_lower_, model.row_upper_ = low - fixed, high - fixed
    model.a_matrix_.start_ = np.searchsorted(columns[order], np.arange(model.num_col_ + 1))
    model.a_matrix_.index_ = np.append(places, soft)[order]
    model.a_matrix_.value_ = np.append(value[used], np.resize([1.0, -1.0], len(soft)))[order]
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", seconds)
    solver.setOptionValue("primal_feasibility_tolerance", 1e-9)
    solver.passModel(model)
    solver.run()
    status, solved = solver.getModelStatus(), state.copy()
    if status == highspy.HighsModelStatus.kUnbounded:
        others = np.delete(
            program.violations(state) * np.isinf(program.limits.price) > program.limits.tolerance,
            rows,
        )
        if not others.any():
            raise ValueError(UNBOUNDED)
    if status != highspy.HighsModelStatus.kOptimal:
        return None
    solved[real] = np.clip(
        solver.getSolution().col_value[:count], program.lower[real], program.upper[real]
    )
    return solved
