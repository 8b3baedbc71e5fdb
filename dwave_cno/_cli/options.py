"""Options that several commands take."""

from pathlib import Path

import click

from .._files.formats import FORMATS

INPUT = click.Path(exists=True, dir_okay=False, path_type=Path)
OUTPUT = click.Path(dir_okay=False, writable=True, path_type=Path)
format_option = click.option(
    "--format", type=click.Choice(FORMATS), help="By default, told from the file."
)
maximize_option = click.option("--maximize", is_flag=True, help="Maximise a QUBO file's objective.")


vartype_option = click.option(
    "--vartype",
    type=click.Choice(["SPIN", "BINARY"], case_sensitive=False),
    help="For a matrix or a list that does not say.",
)
