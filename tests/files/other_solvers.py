"""Has other tools write one model, whose maximum is 13, or has HiGHS read files into arrays."""

import sys
from pathlib import Path

import highspy
import numpy as np


def write(folder):
    import pulp
    import pyomo.environ as pyomo
    import pyscipopt

    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    make = getattr(problem, "add_variable", pulp.LpVariable)
    x, y, z = make("x", 0, None, "Integer"), make("inflow", cat="Binary"), make("z")
    problem += 4 * x + 2 * y + z
    for row in (x + y <= 4, z + x == 4, x <= 3.5, z >= -2, x + 2 * y <= 4, z <= 1):
        problem += row
    problem.writeLP(folder / "pulp.lp"), problem.writeMPS(folder / "pulp.mps")

    model = pyomo.ConcreteModel()
    model.x = pyomo.Var([0, 1], domain=pyomo.Integers, bounds=(-3, 2))
    model.gain = pyomo.Objective(expr=model.x[0] + 2 * model.x[1] + 8, sense=pyomo.maximize)
    model.range = pyomo.Constraint(expr=(1, model.x[0] + model.x[1], 3))
    for name in ("pyomo.lp", "pyomo.mps"):
        model.write(str(folder / name), io_options={"symbolic_solver_labels": True})

    solver = highspy.Highs()
    x, y = solver.addIntegral(0, 9), solver.addVariable(-highspy.kHighsInf, 2)
    solver.addConstr(1 <= x + y <= 4.5), solver.addConstr(y >= 0.5)
    solver.maximize(2 * x + 2 * y + 4)
    solver.writeModel(str(folder / "highs.lp")), solver.writeModel(str(folder / "highs.mps"))

    scip = pyscipopt.Model()
    a, b, c = (scip.addVar(name, vtype="B") for name in "abc")
    scip.addCons(a + b + 0.5 * c <= 1.5)
    scip.setObjective(1.5 * a + 2 * b + c + 10, "maximize")
    for ending in ("lp", "mps", "opb"):
        scip.writeProblem(str(folder / f"scip.{ending}"), genericnames=ending == "opb")


def read(folder, *paths):
    for path in paths:
        solver = highspy.Highs()
        if solver.readModel(str(path)) == highspy.HighsStatus.kError:
            continue
        lp = solver.getLp()
        whole, matrix = [int(kind) for kind in lp.integrality_], lp.a_matrix_
        whole = whole or [0] * lp.num_col_
        columns = np.repeat(np.arange(lp.num_col_), np.diff(matrix.start_))
        entries = np.array([matrix.index_, columns, matrix.value_])
        np.savez(
            folder / f"{path.name}.npz",
            columns=[lp.col_cost_, lp.col_lower_, lp.col_upper_, whole],
            names=lp.col_names_,
            rows=[lp.row_lower_, lp.row_upper_],
            entries=entries[:, np.lexsort(entries[1::-1])],
        )


if __name__ == "__main__":
    {"write": write, "read": read}[sys.argv[1]](*map(Path, sys.argv[2:]))
