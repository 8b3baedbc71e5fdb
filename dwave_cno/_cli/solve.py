"""The `solve` command."""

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

from .. import tsp
from .._files import tsplib
from .._files.formats import identify, read_problem
from .._files.problem import Problem
from .._files.text import write_text
from .._sampler.bqm import CNOSampler
from .options import INPUT, OUTPUT, format_option, maximize_option
from .output import check_outputs, one_line, plotting, save_figure

INTERRUPTED = 130  # the shell's code for Ctrl-C


@click.command("solve")
@click.argument("file", type=INPUT)
@format_option
@maximize_option
@click.option("--method", type=click.Choice(["annealed", "paper"]), default="annealed")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Search for this long.")
@click.option("--seed", type=int, help="Repeats a run that has no time limit.")
@click.option("--threads", type=int, help="By default, all usable cores.")
@click.option("--output", type=OUTPUT, help="Save a TSPLIB .tour, or else a sample set as JSON.")
@click.option("--plot", type=OUTPUT, help="Save a picture of the tour, or of the convergence.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def solve_file(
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
    check_outputs([file], plot, output)
    format, content = identify(file, format)
    parameters |= {"num_threads": threads, "progress": sys.stderr.isatty()}
    if format == "tsplib" and not maximize:
        solving = _solving_tour(tsplib.parse(content))
    else:
        solving = _solving_bqm(read_problem(format, content, maximize))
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
            write_text(output, saved())
        if plot:
            save_figure(draw().figure, plot)
    return INTERRUPTED if pressed.is_set() else 0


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
            lambda: tsplib.format_tour(instance.name, tour.cities, tour.length),
            lambda: plotting().tour(tour, instance),
        )

    return run


def _solving_bqm(problem: Problem) -> Callable[..., _Solved]:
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
            lambda: plotting().convergence(sampleset),
        )

    return run


def _plain(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _readable(result: dict[str, Any]) -> str:
    lines = []
    for key, value in result.items():
        if key != "sample" and not (key == "energy" and "tour" in result):
            text = " ".join(map(str, value)) if isinstance(value, list) else str(value)
            lines.append(f"{key.replace('_', ' ')}: {one_line(text)}")
    return "\n".join(lines)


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
