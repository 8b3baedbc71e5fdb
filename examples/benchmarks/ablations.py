"""What each mechanism is worth, on a model of the kind that it serves."""

from . import Bench, Rows
from .harness import Entrant
from .judging import energies, shown, verdict

_SERVED = {
    "variable-depth": "deblurring(20)",
    "multilevel": "modularity(2000)",
    "renormalization": "planar_gaussian(100)",
    "population-annealing": "G63",
    "hub-heat": "G58",
    "solo": "dense glass 1000",
    "sums": "add20",
    "tabu": "gka5f",
    "reduction": "G70",
    "minimum-cut": "random_field(30, 3D)",
    "cliques": "kra30a",
    "pivots": "p0548 as a BQM",
    "overlaps": "enigma as a BQM",
    "low-rank": "dense_equalities",
    "gates": "labs030",
    "eax": "fl1577",
    "descent": "frb45-21-3",
    "ejection-chains": "d20200",
    "shoulders": "d20200",
    "followers": "batch_plan(15)",
    "pressing": "facility",
    "relaxation": "long_horizon",
    "blocks": "production",
    "meet-in-the-middle": "ms_04_050_001",
    "fix-and-propagate": "routing_fleet(35)",
    "critical-path": "job_shop(20)",
    "lns": "mkc",
    "diving": "index_tracking(100), seed 3",
    "branch-and-cut": "blend2",
    "reward": "long_horizon",
}
_BRIEF = {"tabu": 0.05, "solo": 0.05}  # seconds. With more, the model is solved either way.


def mechanisms(bench: Bench) -> Rows:
    """The first row puts the paper's method, which has no noise, in the default's place."""
    variants = [("All but the paper's method", "G55", {"keywords": {"method": "paper"}}, None)]
    variants += [(f"`{m}`", name, {"without": (m,)}, _BRIEF.get(m)) for m, name in _SERVED.items()]
    rows = []
    for title, name, change, brief in variants:
        for case in bench.cases(name) or bench.large_cases(name):
            (model, best), seconds = case.built(), brief or case.seconds
            entrants = {"With it": Entrant(seconds), "Without it": Entrant(seconds, **change)}
            runs = bench.harness.contest(model, entrants, range(bench.seeds))
            found = {side: energies(runs[side]) for side in runs}
            lowest = min(*map(min, found.values()), float("inf") if best is None else best)
            row = {"Mechanism": title, "Model": name, "Seconds": f"{seconds:g}"}
            row |= {side: shown(found[side], lowest) for side in found}
            rows.append(row | {"Result": verdict(*found.values())})
    return rows
