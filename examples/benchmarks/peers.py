"""Against other samplers of BQMs."""

import statistics
from typing import Any

import dimod
from dwave.samplers import SimulatedAnnealingSampler
from tqdm import tqdm

from dwave_cno import CNOSampler, compare

from . import Bench, Rows, cell, instances, summaries, timed, verdict
from .bifurcation import Bifurcation


def _versus(
    bqm: dimod.BQM,
    peers: dict[str, Any],
    ours: float,
    theirs: float,
    seeds: int,
    best: float | None,
) -> dict[str, str]:
    """Return mean energies and the verdict. Once a peer always reaches `best`, no more need run."""
    own, rows = summaries(bqm, ["cno"], ours, seeds)["cno"], {}
    for name, peer in peers.items():
        rows |= summaries(bqm, {name: peer}, theirs, seeds)
        if best is not None and rows[name]["mean"] <= best:
            break
    cells = {name: cell(rows[name], best or 0) if name in rows else "" for name in peers}
    return {"cno": cell(own, best or 0), **cells, "Result": verdict(own, rows.values())}


def _named(names: str) -> dict[str, Any]:
    return {name: name for name in names.split()}


def hundredth_of_the_time(bench: Bench) -> Rows:
    models, best = instances.gset_and_bqp(bench.data)
    rows = []
    for name, bqm in tqdm(models.items(), leave=False):
        # Tabu leads only on small dense models, and restarts never pay on the largest graphs.
        peers = "openjij annealer" if name.startswith("G") else "tabu openjij annealer"
        peers += " annealer-x10" * (bqm.num_variables <= 2000)
        row = {"Instance": name, "Variables": bqm.num_variables}
        row |= dict.fromkeys(["cno", "openjij", "annealer", "annealer-x10", "tabu"], "")
        rows.append(row | _versus(bqm, _named(peers), 0.05, 5, bench.seeds, best[name]))
    return rows


def dense_glasses(bench: Bench) -> Rows:
    rows = []
    for name, signs in (("±1", True), ("Gaussian", False)):
        bqm = instances.dense_glass(2000, 1, signs)
        bqm.scale(1 if signs else 2000**0.5)
        peers = _named("annealer tabu") | {"simulated bifurcation": Bifurcation(bqm)}
        rows.append({"Couplings": name} | _versus(bqm, peers, 0.3, 15, bench.seeds, None))
    return rows


def families(bench: Bench) -> Rows:
    rows, peers = [], _named("annealer annealer-x10 openjij tabu steepest")
    for name, make in tqdm(instances.families(bench.data).items(), leave=False):
        bqm = make()
        row = {"Model": name, "Variables": bqm.num_variables}
        rows.append(
            row | _versus(bqm, peers, 1, 1, bench.seeds, instances.lowest(bench.data, name))
        )
    return rows


def hundred_reads(bench: Bench) -> Rows:
    models, best = instances.gset_and_bqp(bench.data)
    rows = []
    for name, bqm in tqdm(models.items(), leave=False):
        row: dict[str, Any] = {"Instance": name}
        CNOSampler().sample(bqm)
        for label, sampler, keywords in (
            ("Our", CNOSampler(), {"num_threads": 1}),
            ("Annealer's", SimulatedAnnealingSampler(), {}),
        ):
            runs = [
                timed(sampler.sample, bqm, num_reads=100, seed=seed, **keywords)
                for seed in range(bench.seeds)
            ]
            gap = statistics.fmean(found.first.energy - best[name] for found, _ in runs)
            row[f"{label} seconds"] = f"{statistics.fmean(seconds for _, seconds in runs):.3f}"
            row[f"{label} gap"] = f"{gap:.1f}"
            row[f"{label} distinct rows"] = min(len(found.aggregate()) for found, _ in runs)
        rows.append(row)
    return rows


def curves(bench: Bench) -> Rows:
    models, best = instances.gset_and_bqp(bench.data)
    names = ("G14", "G35", "G39")
    result = compare(
        {name: models[name] for name in names},
        ["cno", "annealer", "annealer-x10", "openjij", "tabu"],
        time_limit=(0.05, 0.2, 0.8),
        seeds=bench.seeds,
        best_known={name: best[name] for name in names},
    )
    if bench.docs:
        result.plot().savefig(bench.docs / "figures" / "energy-against-time.png", dpi=90)
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for row in result.summary():
        key = row["problem"], row["sampler"]
        cells = rows.setdefault(key, {"Instance": key[0], "Sampler": key[1]})
        cells[f"Limit {row['time_limit']} s"] = f"{row['gap']:.1f} in {row['seconds']:.2f} s"
    return list(rows.values())
