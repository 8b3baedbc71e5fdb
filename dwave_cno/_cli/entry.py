"""The `dwave-cno` command."""

import click

from .._core.jit import compilations
from .compare import compare_files
from .output import one_line
from .solve import INTERRUPTED, solve_file


@click.group(
    commands=[solve_file, compare_files], context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(package_name="dwave-cno")
def cli() -> None:
    """Solve QUBOs and travelling salesman problems, and compare samplers."""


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
        message, code = "interrupted", INTERRUPTED
    except click.ClickException as error:
        message, code = error.format_message(), error.exit_code
    except (ValueError, OSError, ImportError, MemoryError) as error:
        message, code = str(error).replace("format=", "--format ") or "out of memory", 1
    finally:
        compilations.on_compile = None
    if message:
        click.echo(f"dwave-cno: error: {one_line(message)}", err=True)
    return code
