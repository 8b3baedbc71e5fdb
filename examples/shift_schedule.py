"""Plan two weeks of shifts for a small ward, and draw the rota.

Usage: python examples/shift_schedule.py [PICTURE.png]. The picture needs the `plot` extra.
"""

import itertools
import sys

import dimod
import numpy as np

from dwave_cno import CNOCQMSampler

STAFF = [f"Nurse {letter}" for letter in "ABCDEFGHIJ"]
DAYS = [f"{name} {week}" for week in (1, 2) for name in ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")]
DEMAND = {"early": 3, "late": 2, "night": 1}
DUTIES = ["off", *DEMAND]
rng = np.random.default_rng(1)
WISHES = [(nurse, day) for nurse in STAFF for day in rng.choice(14, 3, replace=False).tolist()]

x = {key: dimod.Binary(key) for key in itertools.product(STAFF, range(14), DUTIES)}
cqm = dimod.CQM()
cqm.set_objective(dimod.quicksum(1 - x[nurse, day, "off"] for nurse, day in WISHES))
for day, (duty, needed) in itertools.product(range(14), DEMAND.items()):
    present = dimod.quicksum(x[nurse, day, duty] for nurse in STAFF)
    cqm.add_constraint(present == needed, f"{duty} cover on {DAYS[day]}")
for nurse in STAFF:
    off = [x[nurse, day, "off"] for day in range(14)]
    nights = dimod.quicksum(x[nurse, day, "night"] for day in range(14))
    cqm.add_constraint(dimod.quicksum(off) >= 5, f"{nurse} works at most 9 days")
    cqm.add_constraint(dimod.quicksum(off) <= 6, f"{nurse} works at least 8 days")
    cqm.add_constraint(nights <= 2, f"{nurse} works at most 2 nights")
    for day in range(14):
        cqm.add_discrete([(nurse, day, duty) for duty in DUTIES], f"{nurse} on {DAYS[day]}")
    for day in range(13):  # enough rest between shifts
        cqm.add_constraint(x[nurse, day, "late"] + x[nurse, day + 1, "early"] <= 1)
        by_day = x[nurse, day + 1, "early"] + x[nurse, day + 1, "late"]
        cqm.add_constraint(x[nurse, day, "night"] + by_day <= 1)
    for day in range(10):
        cqm.add_constraint(dimod.quicksum(off[day : day + 5]) >= 1)  # at most 4 days in a row
    for saturday in (5, 12):  # a soft rule: weekends are worked whole, or not at all
        cqm.add_constraint(off[saturday] - off[saturday + 1] == 0, weight=0.5)

best = CNOCQMSampler().sample_cqm(cqm, time_limit=5).first  # a proof ends it sooner
rota = np.array(
    [
        [np.argmax([best.sample[nurse, day, duty] for duty in DUTIES]) for day in range(14)]
        for nurse in STAFF
    ]
)
for nurse, duties in zip(STAFF, rota, strict=True):
    print(nurse, *(".ELN"[duty] for duty in duties))
granted = sum(best.sample[nurse, day, "off"] for nurse, day in WISHES)
print(f"feasible: {best.is_feasible}; {granted} of {len(WISHES)} days off granted")

if len(sys.argv) > 1:
    from matplotlib.colors import ListedColormap
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 4), layout="constrained")
    ax = figure.subplots()
    colors = ListedColormap(["white", "#ffe08a", "#8ecae6", "#b9a6e0"])
    ax.pcolormesh(range(14), range(len(STAFF)), rota, cmap=colors, edgecolors="0.85")
    for (row, day), duty in np.ndenumerate(rota):
        text = (DUTIES[duty] if duty else "") + "*" * ((STAFF[row], day) in WISHES)
        ax.text(day, row, text, ha="center", va="center", fontsize=8)
    ax.set_xticks(range(14), DAYS)
    ax.set_yticks(range(len(STAFF)), STAFF)
    ax.invert_yaxis()
    ax.set_title("Two weeks of shifts. A star marks a wish for a day off.")
    figure.savefig(sys.argv[1], dpi=90)
