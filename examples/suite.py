"""Run every family of model, and print the worst rows first.

Usage: python examples/suite.py DATA_FOLDER [--only NAME ...] [--without MECHANISM ...]
"""

import argparse
import json
import math
import statistics
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import dimod
from benchmarks.cases import Case, cases, excess, our_energy
from report import publish

from dwave_cno import compare, precompile

Record = dict[str, Any]
_FAR = 0.5  # percent
_MOST_TABU_VARIABLES = 11_000  # it stores a dense matrix


def peers_of(model: Any) -> list[str]:
    if isinstance(model, dimod.BQM):
        return ["annealer", "tabu"] if len(model) <= _MOST_TABU_VARIABLES else ["annealer"]
    if isinstance(model, dimod.CQM):
        real = any(model.vartype(v) is dimod.REAL for v in model.variables)
        return ["highs"] if real else ["highs", "cp-sat"]
    return ["sample_hubo"] if isinstance(model, dimod.BinaryPolynomial) else []


def measure(case: Case, scale: float, seeds: int, peer_seeds: int) -> Record:
    (model, best), seconds = case.built(), scale * case.seconds
    runs = [our_energy(model, seconds, seed) for seed in range(seeds)]
    peers: dict[str, list[float]] = {}
    if peer_seeds and peers_of(model):
        for run in compare(model, peers_of(model), time_limit=seconds, seeds=peer_seeds).runs:
            peers.setdefault(run["sampler"], []).append(math.inf if run["error"] else run["energy"])
    return {
        "family": case.family,
        "best": best,
        "ours": [float(energy) for energy, _ in runs],
        "time": max((spent for _, spent in runs), default=0.0) / seconds,
        "peers": peers,
    }


def verdict(ours: list[float], theirs: list[float]) -> str:
    """Noise is two standard errors of the difference. A single run borrows the other's spread."""
    if math.inf in ours or math.inf in theirs:
        lead = theirs.count(math.inf) / len(theirs) - ours.count(math.inf) / len(ours)
        noise = 0.0
    else:
        spreads = [statistics.variance(runs) for runs in (ours, theirs) if len(runs) > 1] or [0.0]
        lead = statistics.fmean(theirs) - statistics.fmean(ours)
        noise = 2 * math.sqrt(spreads[0] / len(ours) + spreads[-1] / len(theirs))
        noise += 2e-6 * max(abs(ours[0]), 1)
    return "level" if abs(lead) <= noise else "win" if lead > 0 else "**loss**"


def as_row(name: str, record: Record, other: Record | None) -> tuple[float, dict[str, str]]:
    rivals = {"Best peer": min(record["peers"].items(), key=lambda p: sum(p[1]), default=None)}
    if other is not None:
        rivals["Saved run"] = ("", other["ours"]) if other else None
    found = record["ours"] + [e for rival in rivals.values() if rival for e in rival[1]]
    best = min(found) if record["best"] is None else record["best"]

    def shown(energies: list[float]) -> str:
        failed = energies.count(math.inf)
        return f"{failed} infeasible" if failed else f"{excess(energies, best):.3g}"

    row = {"Model": name, "Family": record["family"]}
    row |= {"Best known": f"{best:.10g}" + "*" * (record["best"] is None)}
    row |= {"Ours": shown(record["ours"]), "Time": f"{record['time']:.2f}"}
    for title, rival in rivals.items():
        row[title] = f"{shown(rival[1])} {rival[0]}".strip() if rival else ""
        row[f"Against {title.lower()}"] = verdict(record["ours"], rival[1]) if rival else ""
    return math.inf if math.inf in record["ours"] else excess(record["ours"], best), row


def report(records: dict[str, Record], saved: dict[str, Record] | None, docs: Path | None) -> None:
    """The docs get each family's totals, and the rows that are a loss or far from the best."""
    scored = [as_row(n, r, None if saved is None else saved.get(n, {})) for n, r in records.items()]
    scored.sort(key=lambda pair: -pair[0])
    publish("all", [row for _, row in scored], None)
    worst = [row for over, row in scored if over > _FAR or "**loss**" in row.values()]
    if docs and worst:
        publish("suite", worst, docs)
    families = []
    for family in dict.fromkeys(record["family"] for record in records.values()):
        own = [(over, row) for over, row in scored if row["Family"] == family]
        verdicts = [row["Against best peer"].strip("*") for _, row in own]
        totals = {"Family": family, "Models": len(own), "Worst": own[0][1]["Ours"]}
        totals["Within 0.01%"] = sum(over <= 0.01 for over, _ in own)
        for title, word in (("Wins", "win"), ("Level", "level"), ("Losses", "loss")):
            totals[title] = verdicts.count(word) if any(verdicts) else ""
        families.append(totals | {"Time": max(row["Time"] for _, row in own)})
    publish("families", families, docs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="laid out as docs/benchmarks.md describes")
    parser.add_argument("--only", nargs="+", help="families, or the beginnings of models' names")
    parser.add_argument("--without", nargs="+", help="mechanisms to switch off")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--peer-seeds", type=int, default=1, help="0 leaves the peers out")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every time limit")
    parser.add_argument("--save", type=Path, help="write every energy as JSON")
    parser.add_argument("--against", type=Path, help="show such a file's energies too")
    parser.add_argument("--docs", type=Path, help="rewrite the table in this folder")
    options = parser.parse_args()
    names = tuple(options.only or [""])
    chosen = [c for c in cases(options.data) if c.family in names or c.name.startswith(names)]
    if not chosen:
        parser.error("no family or model has such a name")
    switched: Any = nullcontext()
    if options.without:  # imported late, so that the suite also runs on older releases
        from dwave_cno._call.switches import without

        switched = without(*options.without)
    precompile()
    saved = json.loads(options.against.read_text()) if options.against else None
    records = {}
    with switched:
        for case in chosen:
            records[case.name] = measure(case, options.scale, options.seeds, options.peer_seeds)
            print(*as_row(case.name, records[case.name], None)[1].values(), file=sys.stderr)
            if options.save:
                options.save.write_text(json.dumps(records))
    report(records, saved, options.docs)


if __name__ == "__main__":
    main()
