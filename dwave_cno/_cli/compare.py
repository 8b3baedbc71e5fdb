"""The `compare` command."""

import sys
from pathlib import Path
from typing import Any

import click

from .._comparison import compare
from .._comparison.entrants import KNOWN
from .._comparison.runner import unused_name
from .._files.reading import read_model
from .._files.source import plain_name
from .options import INPUT, OUTPUT, format_option, maximize_option, vartype_option
from .output import check_outputs, save_figure


@click.command("compare")
@click.argument("files", nargs=-1, required=True, type=INPUT)
@format_option
@maximize_option
@vartype_option
@click.option(
    "--sampler",
    "samplers",
    type=click.Choice(list(KNOWN)),
    multiple=True,
    help="Repeat for several. By default, all that are installed.",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    multiple=True,
    default=[1.0],
    help="For each run; 1 by default. Repeat for several budgets.",
)
@click.option("--seeds", type=int, default=5, show_default=True, help="Runs for each sampler.")
@click.option("--threads", type=int, default=1, show_default=True)
@click.option(
    "--best-known",
    type=(str, float),
    metavar="NAME ENERGY",
    multiple=True,
    help="The target energy for a file, named without its extension.",
)
@click.option("--output", type=OUTPUT, help="Save the result, as .csv or .json.")
@click.option("--plot", type=OUTPUT, help="Save a picture of energy against time.")
def compare_files(
    files: tuple[Path, ...],
    format: str | None,
    maximize: bool,
    vartype: str | None,
    samplers: tuple[str, ...],
    threads: int,
    best_known: tuple[tuple[str, float], ...],
    output: Path | None,
    plot: Path | None,
    **budget: Any,
) -> int:
    """Run samplers on FILES at equal wall time."""
    check_outputs(list(files), plot, output)
    if output and output.suffix.lower() not in (".csv", ".json"):
        raise ValueError(f"--output must end in .csv or .json, unlike {output}")
    problems: dict[str, Any] = {}
    for file in files:
        name = unused_name(plain_name(file).stem, problems)
        problems[name] = read_model(file, format, maximize=maximize, vartype=vartype)
    result = compare(
        problems,
        samplers or None,
        best_known=dict(best_known),
        num_threads=threads,
        progress=sys.stderr.isatty(),
        **budget,
    )
    click.echo(result)
    if output:
        (result.to_csv if output.suffix.lower() == ".csv" else result.to_json)(output)
    if plot:
        save_figure(result.plot(), plot)
    return int(all(run["error"] for run in result.runs))
