"""Schedule eight jobs on five machines, and draw a Gantt chart.

Usage: python examples/job_shop.py [PICTURE.png]. The picture needs the `plot` extra.
"""

import itertools
import sys

import dimod
import numpy as np

from dwave_cno import CNOCQMSampler

JOBS, MACHINES = 8, 5
rng = np.random.default_rng(1)
routes = [rng.permutation(MACHINES).tolist() for _ in range(JOBS)]
hours = rng.integers(2, 10, (JOBS, MACHINES))
horizon = int(hours.sum())

tasks = list(itertools.product(range(JOBS), range(MACHINES)))
start = {task: dimod.Integer(task, upper_bound=horizon) for task in tasks}
end = {task: start[task] + int(hours[task]) for task in tasks}
cqm, makespan = dimod.CQM(), dimod.Integer("makespan", upper_bound=horizon)
cqm.set_objective(makespan)
for job, route in enumerate(routes):
    for machine, following in itertools.pairwise(route):
        cqm.add_constraint(start[job, following] - end[job, machine] >= 0)
    cqm.add_constraint(makespan - end[job, route[-1]] >= 0)
for machine, (a, b) in itertools.product(range(MACHINES), itertools.combinations(range(JOBS), 2)):
    first = dimod.Binary(f"{a} before {b} on {machine}")
    cqm.add_constraint(start[b, machine] - end[a, machine] + horizon * (1 - first) >= 0)
    cqm.add_constraint(start[a, machine] - end[b, machine] + horizon * first >= 0)

found = CNOCQMSampler().sample_cqm(cqm, time_limit=2)
best = found.first.sample
for machine in range(MACHINES):
    spans = sorted((best[job, machine], hours[job, machine]) for job in range(JOBS))
    print(f"machine {machine}:", *(f"{begin}-{begin + length}" for begin, length in spans))
print(f"{found.info['status']}, with a makespan of {best['makespan']}")

if len(sys.argv) > 1:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3), layout="constrained")
    ax = figure.subplots()
    for task in tasks:
        job, machine = task
        bars = ax.barh(machine, hours[task], left=best[task], color=f"C{job}", edgecolor="white")
        ax.bar_label(bars, [job], label_type="center", color="white", weight="bold")
    ax.set_yticks(range(MACHINES), [f"Machine {machine}" for machine in range(MACHINES)])
    ax.invert_yaxis()
    ax.set(xlabel="Hours", title=f"Eight jobs, done after {best['makespan']} hours")
    figure.savefig(sys.argv[1], dpi=90)
