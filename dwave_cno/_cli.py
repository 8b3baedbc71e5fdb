"""The `dwave-cno` command."""

import json
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from . import _formats, _text, tsp
from ._comparison import budgets, compare
from ._comparison.runner import unused_name
from ._jit import compilations
from ._sampler import CNOSampler
from .tsp import _tsplib

_INTERRUPTED = 130  # the shell's code for Ctrl-C
_INPUT = click.Path(exists=True, dir_okay=False, path_type=Path)
_OUTPUT = click.Path(dir_okay=False, writable=True, path_type=Path)
_format = click.option(
    "--format", type=click.Choice(_formats.FORMATS), help="By default, told from the file."
)
_maximize = click.option("--maximize", is_flag=True, help="Maximise a QUBO file's objective.")


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="dwave-cno")
def cli() -> None:
    """Solve QUBOs and travelling salesman problems, and compare samplers."""


@cli.command()
@click.argument("file", type=_INPUT)
@_format
@_maximize
@click.option("--method", type=click.Choice(["annealed", "paper"]), default="annealed")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Search for this long.")
@click.option("--seed", type=int, help="Repeats a run that has no time limit.")
@click.option("--threads", type=int, help="By default, all usable cores.")
@click.option("--output", type=_OUTPUT, help="Save a TSPLIB .tour, or else a sample set as JSON.")
@click.option("--plot", type=_OUTPUT, help="Save a picture of the tour, or of the convergence.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def solve(
    file: Path,
    format: str | None,
    maximize: bool,
    threads: int | None,
    output: Path | None,
    plot: Path | None,
    as_json: bool,
    **parameters: Any,
) -> int:
    """Solve the problem in FILE. Ctrl-C ends the search, and keeps the best so far."""
    _check_outputs([file], plot, output)
    format, content = _formats.identify(file, format)
    parameters |= {"num_threads": threads, "progress": sys.stderr.isatty()}
    if format == "tsplib" and not maximize:
        solving = _solving_tour(_tsplib.parse(content))
    else:
        solving = _solving_bqm(_formats.read_problem(format, content, maximize))
    with _catching_ctrl_c() as pressed:
        began = time.perf_counter()
        result, info, saved, draw = solving(interrupt_function=pressed.is_set, **parameters)
        result |= {
            "seconds": round(time.perf_counter() - began, 3),
            "seed": info["settings"]["seed"],
            "stop_reason": info["stop_reason"],
        }
        click.echo(json.dumps(result) if as_json else _readable(result))
        if output:
            _text.write_text(output, saved())
        if plot:
            _save_figure(draw().figure, plot)
    return _INTERRUPTED if pressed.is_set() else 0


@cli.command("compare")
@click.argument("files", nargs=-1, required=True, type=_INPUT)
@_format
@_maximize
@click.option(
    "--sampler",
    "samplers",
    type=click.Choice(list(budgets.KNOWN)),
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
@click.option("--output", type=_OUTPUT, help="Save the result, as .csv or .json.")
@click.option("--plot", type=_OUTPUT, help="Save a picture of energy against time.")
def compare_files(
    files: tuple[Path, ...],
    format: str | None,
    maximize: bool,
    samplers: tuple[str, ...],
    threads: int,
    best_known: tuple[tuple[str, float], ...],
    output: Path | None,
    plot: Path | None,
    **budget: Any,
) -> int:
    """Run samplers on FILES at equal wall time."""
    _check_outputs(list(files), plot, output)
    if output and output.suffix.lower() not in (".csv", ".json"):
        raise ValueError(f"--output must end in .csv or .json, unlike {output}")
    problems: dict[str, Any] = {}
    for file in files:
        name = unused_name(_text.plain_name(file).stem, problems)
        problems[name] = _formats.read_bqm(file, format, maximize=maximize)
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
        _save_figure(result.plot(), plot)
    return int(all(run["error"] for run in result.runs))


# What to print, the sampler's info, and how to make the output file and the picture.
_Solved = tuple[dict[str, Any], dict[str, Any], Callable[[], str], Callable[[], Any]]


def _solving_tour(instance: tsp.Instance) -> Callable[..., _Solved]:
    def run(**parameters: Any) -> _Solved:
        tour = tsp.solve(instance, **parameters)
        return (
            {
                "name": instance.name,
                "length": tour.length,
                "energy": tour.length,
                "tour": tour.cities,
            },
            tour.info,
            lambda: _tsplib.format_tour(instance.name, tour.cities, tour.length),
            lambda: _plotting().tour(tour, instance),
        )

    return run


def _solving_bqm(problem: _formats.Problem) -> Callable[..., _Solved]:
    def run(**parameters: Any) -> _Solved:
        sampleset = CNOSampler().sample(problem.bqm, **parameters)
        sample = dict(zip(sampleset.variables, sampleset.record.sample[0].tolist(), strict=True))
        energy = float(sampleset.record.energy[0])
        result = {problem.quantity: _plain(problem.sign * energy), "energy": _plain(energy)}
        result |= problem.explain(sample) or {"sample": {str(v): x for v, x in sample.items()}}
        return (
            result,
            sampleset.info,
            lambda: json.dumps(sampleset.to_serializable()) + "\n",
            lambda: _plotting().convergence(sampleset),
        )

    return run


def _plain(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _readable(result: dict[str, Any]) -> str:
    lines = []
    for key, value in result.items():
        if key != "sample" and not (key == "energy" and "tour" in result):
            text = " ".join(map(str, value)) if isinstance(value, list) else str(value)
            lines.append(f"{key.replace('_', ' ')}: {_one_line(text)}")
    return "\n".join(lines)


def _one_line(text: str) -> str:
    """Keep text that came from a file from steering the terminal."""
    return "".join(c if c.isprintable() else "?" for c in " ".join(text.split()))


def _check_outputs(inputs: list[Path], plot: Path | None, output: Path | None) -> None:
    """Fail before the search, rather than after it."""
    taken = {path.resolve() for path in inputs}
    for path in filter(None, (plot, output)):
        if not path.resolve().parent.is_dir():
            raise ValueError(f"cannot write {path}: the folder {path.parent} does not exist")
        if path.resolve() in taken:
            raise ValueError(f"cannot write {path}: this command already uses that file")
        taken.add(path.resolve())
    if plot:
        kinds = _plotting().Figure().canvas.get_supported_filetypes()
        if plot.suffix[1:].lower() not in kinds:
            raise ValueError(
                f"--plot must end in a picture type such as .png or .svg, unlike {plot}"
            )


def _plotting() -> Any:
    from . import plot

    plot.plt.switch_backend("agg")
    return plot


def _save_figure(figure: Any, path: Path) -> None:
    with _text.replacing(path) as temporary:
        figure.savefig(temporary, dpi=150, format=path.suffix[1:].lower())


@contextmanager
def _catching_ctrl_c() -> Iterator[threading.Event]:
    """Turn the first Ctrl-C into a flag. A second one stops the program as usual."""
    pressed = threading.Event()

    def notice(*_: object) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()

    previous = signal.signal(signal.SIGINT, notice)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, previous)


def _announce_compilation() -> None:
    compilations.on_compile = None
    click.echo("Compiling for this machine, which takes a few seconds once...", err=True)


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and turn a user's mistake into one line."""
    compilations.on_compile = _announce_compilation
    try:
        return int(cli.main(arguments, "dwave-cno", standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        message, code = None, error.exit_code
        click.echo(error.format_message(), err=True)
    except click.Abort:
        message, code = "interrupted", _INTERRUPTED
    except click.ClickException as error:
        message, code = error.format_message(), error.exit_code
    except (ValueError, OSError, ImportError, MemoryError) as error:
        message, code = str(error).replace("format=", "--format ") or "out of memory", 1
    finally:
        compilations.on_compile = None
    if message:
        click.echo(f"dwave-cno: error: {_one_line(message)}", err=True)
    return code
