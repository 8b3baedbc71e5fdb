"""The suite's results, and the tables that sum them up."""

import math
import statistics
from collections import Counter, defaultdict
from dataclasses import dataclass

from . import Rows
from .harness import Run
from .judging import LOSS, TIE, WIN, energies, excess, median_time_to, shown, strongest, verdict

OURS, _PEER = "Ours", "Best peer"
_INDEPENDENT, _HIGHS = "Without swarm", "HiGHS alone"
_FAR = 2.0  # percent


@dataclass
class Result:
    """One model's runs, by entrant. `retries` has those on fresh seeds, after a loss."""

    name: str
    family: str
    seconds: float
    best: float | None
    peers: list[str]
    runs: dict[str, list[Run]]
    retries: dict[str, list[Run]]

    @property
    def rivals(self) -> dict[str, str]:
        """The entrant that each column shows."""
        names = {name: name for name in self.runs if name not in (OURS, *self.peers)}
        if self.peers:
            names[_PEER] = strongest({peer: self.runs[peer] for peer in self.peers})
        return names | ({_HIGHS: "highs"} if "highs" in self.peers else {})

    @property
    def lowest(self) -> float:
        """The listed best, unless a run has beaten it by more than its rounding."""
        found = min(min(energies(runs)) for runs in (*self.runs.values(), *self.retries.values()))
        beaten = self.best is None or found < self.best - 1e-5 * max(abs(self.best), 1)
        return found if beaten else self.best

    def excess(self, name: str = OURS) -> float:
        return excess(energies(self.runs[name]), self.lowest)

    def verdict(self, column: str) -> str | None:
        if (name := self.rivals.get(column)) is None:
            return None
        runs, level = (self.retries, 0.025) if name in self.retries else (self.runs, 0.05)
        return verdict(energies(runs[OURS]), energies(runs[name]), level)

    def row(self, columns: list[str]) -> dict[str, str]:
        row = {"Model": self.name}
        row["Best known"] = f"{self.lowest:.10g}" + ("" if self.lowest == self.best else "*")
        row[OURS] = shown(energies(self.runs[OURS]), self.lowest)
        for column in columns:
            name = self.rivals.get(column)
            row[column] = shown(energies(self.runs[name]), self.lowest) if name else ""
            row[column] += f" ({name})" * (column == _PEER and name is not None)
            row[f"{column}: result"] = self.verdict(column) or ""
            if column not in (_PEER, _HIGHS):
                times = _times_to_target(self.runs[OURS], self.runs[name]) if name else ""
                row[f"{column}: time to target"] = times
        return row


def _times_to_target(ours: list[Run], theirs: list[Run]) -> str:
    """The target is the higher of the two median energies, so both reach it."""
    target = max(statistics.median_high(energies(runs)) for runs in (ours, theirs))
    if target == math.inf:
        return ""
    return " v ".join(f"{median_time_to(runs, target):.2g}" for runs in (ours, theirs))


def _score(results: list[Result], column: str) -> str:
    found = [result.verdict(column) for result in results]
    return " / ".join(str(found.count(word)) for word in (WIN, TIE, LOSS)) if any(found) else ""


def _by_family(results: list[Result]) -> dict[str, list[Result]]:
    names = dict.fromkeys(result.family.removesuffix("-more") for result in results)
    families = {n: [r for r in results if r.family.removesuffix("-more") == n] for n in names}
    return families | {"**All**": results}


def _families(results: list[Result], columns: list[str]) -> Rows:
    rows = []
    for family, own in _by_family(results).items():
        worst = max(own, key=Result.excess).row([])[OURS]
        row = {"Family": family, "Models": len(own), "Worst": worst}
        row["Within 0.01%"] = sum(result.excess() <= 0.01 for result in own)
        row["Within 1%"] = sum(result.excess() <= 1 for result in own)
        row |= {f"{column}: wins / level / losses": _score(own, column) for column in columns}
        overrun = max(run.seconds / result.seconds for result in own for run in result.runs[OURS])
        rows.append(row | {"Longest call": f"{overrun:.2f}"})
    return rows


def _additions(results: list[Result]) -> Rows:
    """What the swarm adds to independent networks, and what the package adds to HiGHS."""
    rows = []
    for family, own in _by_family(results).items():
        row = {"Family": family}
        for title, column in (("Independent networks", _INDEPENDENT), (_HIGHS, _HIGHS)):
            met = [result for result in own if column in result.rivals]
            row[f"{title}: wins / level / losses"] = _score(met, column)
            lost = (result.name for result in met if result.verdict(column) == LOSS)
            row[f"{title}: we lose on"] = "; ".join(lost) if own is not results else ""
        rows.append(row)
    return rows


def _searchers(models: list[list[Run]]) -> Rows:
    """Tell on how many models each searcher sets records, and what share of the time it takes."""
    shares: dict[str, list[float]] = defaultdict(list)
    with_record: Counter[str] = Counter()
    for runs in models:
        seconds: Counter[str] = Counter()
        records: Counter[str] = Counter()
        for run in runs:
            for name, tally in run.searchers.items():
                kind = name.split()[0]  # a second searcher of one kind has a number
                seconds[kind] += tally["seconds"]
                records[kind] += tally["records"]
        for kind in seconds:
            shares[kind].append(seconds[kind] / sum(run.seconds for run in runs))
            with_record[kind] += records[kind] > 0
    rows = []
    for kind in sorted(shares):
        row = {"Searcher": f"`{kind}`", "Models": len(shares[kind])}
        row["With a record"] = with_record[kind]
        rows.append(row | {"Mean share of the time": f"{statistics.fmean(shares[kind]):.0%}"})
    return rows


def tables(results: list[Result]) -> dict[str, Rows]:
    """The table `worst` has every loss, and every model that ends far from its best known."""
    columns = list(dict.fromkeys(column for result in results for column in result.rivals))
    both = {_INDEPENDENT, _HIGHS} <= set(columns)
    columns = [c for c in columns if c != _HIGHS and not (both and c == _INDEPENDENT)]
    notable = [r for r in results if r.excess() > _FAR or LOSS in map(r.verdict, columns)]
    return {
        "worst": [r.row(columns) for r in sorted(notable, key=Result.excess, reverse=True)],
        "families": _families(results, columns) if results else [],
        "additions": _additions(results) if both else [],
        "searchers": _searchers([result.runs[OURS] for result in results]),
    }
