"""The `dwave-cno` command."""

import re
import time
import warnings
from typing import Any

import click

from .._precompile import precompile
from .compare import compare_files
from .output import one_line
from .solve import INTERRUPTED, solve_file


@click.group(
    commands=[solve_file, compare_files], context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(package_name="dwave-cno")
def cli() -> None:
    """Solve QUBOs, constrained and higher-order models and tours, and compare samplers."""


@cli.command("precompile")
def precompile_kernels() -> int:
    """Compile every kernel for this machine's own CPU."""
    began = time.perf_counter()
    precompile()
    click.echo(f"All kernels are ready, after {time.perf_counter() - began:.0f} s.")
    return 0


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"dwave-cno: warning: {_for_the_shell(str(message))}", err=True)


def _for_the_shell(message: str) -> str:
    return one_line(re.sub(r"(?<=[a-z,] )(format|vartype)=", r"--\1 ", message))[:1000]


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and turn a user's mistake into one line."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return int(cli.main(arguments, "dwave-cno", standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        message, code = None, error.exit_code
        click.echo(error.format_message(), err=True)
    except click.Abort:
        message, code = "interrupted", INTERRUPTED
    except click.ClickException as error:
        message, code = error.format_message(), error.exit_code
    except (ValueError, OSError, ImportError, MemoryError, RuntimeError) as error:
        message, code = str(error) or "out of memory", 1
    if message:
        click.echo(f"dwave-cno: error: {_for_the_shell(message)}", err=True)
    return code
