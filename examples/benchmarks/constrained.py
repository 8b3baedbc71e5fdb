"""Models with constraints, as CQMs and as bare BQMs."""

import importlib.util
import statistics

from tqdm import tqdm

from dwave_cno import CNOSampler, read_model

from . import Bench, Rows, cell, energies, instances, listed, programs, summaries, verdict


def against_solvers(bench: Bench) -> Rows:
    rows = []
    for name, cqm, best in tqdm(list(programs.public(bench.data)), leave=False):
        found = summaries(cqm, ["cno", "cp-sat", "highs"], 2, bench.seeds)
        cells = {sampler: cell(row, best, abs(best) / 100) for sampler, row in found.items()}
        row = {"Instance": name, "Variables": len(cqm.variables), **cells}
        rows.append(row | {"Result": verdict(found.pop("cno"), found.values())})
    return rows


def hard_cases(bench: Bench) -> Rows:
    folder = bench.data / "qoblib"
    best = instances.best_known(folder)
    cases = [("ft06", "CQM", programs.job_shop(), 2, 55)]
    for path in sorted(folder.glob("*.lp.xz")):
        name = path.name.split(".")[0]
        cases.append((name, "CQM", read_model(path), 10, best[name]))
    for path in sorted(folder.glob("*.gph")):
        bqm = instances.disguised(read_model(path, "independent-set"), 0)
        cases.append((path.stem, "BQM", bqm, 10, -best[path.stem]))
    return [
        {"Instance": name, "As": kind, "Limit, s": limit, "Best known": f"{value:g}"}
        | {"Each run": listed(energies(model, limit, bench.seeds))}
        for name, kind, model, limit, value in tqdm(cases, leave=False)
    ]


def penalty_models(bench: Bench) -> Rows:
    """Each seed is another instance. `user_models.py` lies beside the data folder."""
    spec = importlib.util.spec_from_file_location("models", bench.data.parent / "user_models.py")
    spec.loader.exec_module(makers := importlib.util.module_from_spec(spec))
    cases = [
        (makers.knapsack_with_unary_slack, 2, 2),
        (makers.dense_equalities, 2, 2),
        (makers.vehicle_routing, 2, 2),
        (makers.set_partition, 2, 2),
        (makers.small_integer_program, None, 6),
    ]
    rows = []
    for make, limit, multiple in tqdm(cases, leave=False):
        gaps = []
        for seed in range(multiple * bench.seeds):
            bqm, best = make(seed)
            found = CNOSampler().sample(
                instances.disguised(bqm, seed), time_limit=limit, seed=seed, num_threads=1
            )
            gaps.append(round(100 * (found.first.energy - best) / abs(best), 6) + 0)
        row = {"Model": make.__name__.replace("_", " "), "Limit, s": limit or "none"}
        row |= {"Optimal": f"{gaps.count(0)} of {len(gaps)}"}
        rows.append(
            row | {"Mean gap": f"{statistics.fmean(gaps):.2f}%", "Worst gap": f"{max(gaps):.2f}%"}
        )
    return rows
