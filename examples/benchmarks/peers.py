"""Against other samplers of BQMs."""

from typing import Any

import dimod
from tqdm import tqdm

from . import Bench, Rows, cell, instances, summaries, verdict


def _versus(
    bqm: dimod.BQM,
    peers: dict[str, Any],
    ours: float,
    theirs: float,
    seeds: int,
    peer_seeds: int,
    best: float | None,
) -> dict[str, str]:
    """Return mean energies and the verdict. Once a peer always reaches `best`, no more need run."""
    own, rows = summaries(bqm, ["cno"], ours, seeds)["cno"], {}
    for name, peer in peers.items():
        rows |= summaries(bqm, {name: peer}, theirs, peer_seeds)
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
        rows.append(
            row | _versus(bqm, _named(peers), 0.05, 5, bench.seeds, bench.peer_seeds, best[name])
        )
    return rows


def records(bench: Bench) -> Rows:
    models, best = instances.gset_and_bqp(bench.data)
    rows = []
    for name in ("G55", "G58", "G63", "G81"):
        gap = summaries(models[name], ["cno"], 2, bench.seeds)["cno"]["mean"] - best[name]
        rows.append({"Instance": name, "Short of the best known cut": f"{gap:.1f}"})
    return rows
