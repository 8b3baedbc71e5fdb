"""What a comparison found: its summary, table and files."""

import csv
import io
import json
import math
import statistics
from dataclasses import dataclass
from typing import Any

from .._files.source import PathLike
from .._files.writing import write_text
from .intervals import mean_margin, rate_interval, time_to_solution

# Each column of the printed table, with its heading and number format.
_COLUMNS = {
    "problem": ("problem", ""),
    "sampler": ("sampler", ""),
    "time_limit": ("limit s", "g"),
    "seconds": ("used s", ".3f"),
    "threads": ("threads", "d"),
    "best": ("best", ".10g"),
    "mean": ("mean", ".10g"),
    "std": ("std", ".3g"),
    "gap_percent": ("gap %", ".3g"),
    "success_rate": ("success", ".0%"),
    "time_to_target": ("to target s", ".3g"),
}
_WITH_INTERVALS = "success_rate", "time_to_target"
_ENDS = [f"{key}_{end}" for key in _WITH_INTERVALS for end in ("low", "high")]


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`. Printing it gives a table.

    Attributes:
        runs: A dict for each run, with `problem`, `sampler`, `time_limit`, `seed`, `energy`,
            `seconds`, `cpu_seconds`, `threads`, `error` and `history`. That lists the seconds and
            the energy of each improvement, if the sampler tells them.
        best_known: The best known energies that the caller gave.
    """

    runs: list[dict[str, Any]]
    best_known: dict[str, float]

    def summary(self) -> list[dict[str, Any]]:
        """Return a dict for each problem, sampler and time limit. None means not measured.

        `time_to_target` is the time to solution: the seconds for enough runs to reach the target
        with 99% certainty. It and `success_rate` have 95% confidence intervals, under their names
        with `_low` and `_high`. The interval of `mean` reaches `mean_margin` to each side.
        """
        groups: dict[tuple, list[dict[str, Any]]] = {}
        lowest: dict[str, float] = {}
        for run in self.runs:
            groups.setdefault((run["problem"], run["sampler"], run["time_limit"]), []).append(run)
            if run["error"] is None:
                lowest[run["problem"]] = min(run["energy"], lowest.get(run["problem"], math.inf))
        targets = lowest | self.best_known
        return [_summarise(runs, targets.get(key[0])) for key, runs in groups.items()]

    def to_csv(self, path: PathLike) -> None:
        """Save the summary. A name that a spreadsheet would run as a formula gets a leading '."""
        rows, content = self.summary(), io.StringIO()
        writer = csv.writer(content)
        writer.writerow(rows[0])
        writer.writerows([_inert(value) for value in row.values()] for row in rows)
        write_text(path, content.getvalue())

    def to_json(self, path: PathLike) -> None:
        """Save the summary and every run."""
        content = {"summary": self.summary(), "runs": self.runs, "best_known": self.best_known}
        write_text(path, json.dumps(content, indent=1) + "\n")

    def plot(self, figure: Any = None) -> Any:
        """Draw energy against time, with one panel for each problem. Return the figure."""
        from .figure import draw

        return draw(self.summary(), self.runs, figure)

    def __repr__(self) -> str:
        rows = self.summary()
        cells = [[heading for heading, _ in _COLUMNS.values()]] + [
            [_cell(row, key) for key in _COLUMNS] for row in rows
        ]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        layout = "  ".join(f"{{:{'<' if k < 2 else '>'}{width}}}" for k, width in enumerate(widths))
        failures = [
            f"{row['sampler']} failed {row['failures']} of {row['runs']} runs on "
            f"{row['problem']}: {row['error']}"
            for row in rows
            if row["failures"]
        ]
        return "\n".join([layout.format(*line) for line in cells] + failures)


def _cell(row: dict[str, Any], key: str) -> str:
    def shown(name: str, missing: str) -> str:
        return missing if row[name] is None else format(row[name], _COLUMNS[key][1])

    if key in _WITH_INTERVALS and row[f"{key}_low"] is not None:
        return f"{shown(key, '-')} [{shown(f'{key}_low', '')}, {shown(f'{key}_high', 'inf')}]"
    return shown(key, "-")


def _summarise(runs: list[dict[str, Any]], target: float | None) -> dict[str, Any]:
    good = [run for run in runs if run["error"] is None]
    row = {key: runs[0].get(key) for key in _COLUMNS} | {
        "seconds": None,
        "cpu_seconds": None,
        "target": target,
        "gap": None,
        "runs": len(runs),
        "failures": len(runs) - len(good),
        "error": next((run["error"] for run in runs if run["error"]), None),
    }
    row |= dict.fromkeys([*_ENDS, "mean_margin"])
    if not good or target is None:
        return row
    energies = [run["energy"] for run in good]
    mean, seconds = statistics.fmean(energies), statistics.fmean(run["seconds"] for run in good)
    successes = sum(energy <= target + 1e-12 * abs(target) for energy in energies)
    rate, (low, high) = successes / len(runs), rate_interval(successes, len(runs))
    return row | {
        "seconds": seconds,
        "cpu_seconds": statistics.fmean(run["cpu_seconds"] for run in good),
        "best": min(energies),
        "mean": mean,
        "std": statistics.stdev(energies) if len(good) > 1 else 0.0,
        "gap": mean - target,
        "gap_percent": 100 * (mean - target) / abs(target) if target else None,
        "success_rate": rate,
        "success_rate_low": low,
        "success_rate_high": high,
        "time_to_target": time_to_solution(seconds, rate),
        "time_to_target_low": time_to_solution(seconds, high),
        "time_to_target_high": time_to_solution(seconds, low),
        "mean_margin": mean_margin(energies),
    }


def _inert(value: Any) -> Any:
    risky = isinstance(value, str) and (value.lstrip()[:1] in "=+-@" or value[0] in "\t\r")
    return f"'{value}" if risky else value
