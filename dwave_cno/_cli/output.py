"""What the commands print and save."""

from pathlib import Path
from typing import Any

from .._files.writing import replacing


def one_line(text: str) -> str:
    """Keep text that came from a file from steering the terminal."""
    return "".join(c if c.isprintable() else "?" for c in " ".join(text.split()))


def check_outputs(inputs: list[Path], plot: Path | None, output: Path | None) -> None:
    """Fail before the search, rather than after it."""
    taken = {path.resolve() for path in inputs}
    for path in filter(None, (plot, output)):
        if not path.resolve().parent.is_dir():
            raise ValueError(f"cannot write {path}: the folder {path.parent} does not exist")
        if path.resolve() in taken:
            raise ValueError(f"cannot write {path}: this command already uses that file")
        taken.add(path.resolve())
    if plot:
        kinds = plotting().Figure().canvas.get_supported_filetypes()
        if plot.suffix[1:].lower() not in kinds:
            raise ValueError(
                f"--plot must end in a picture type such as .png or .svg, unlike {plot}"
            )


def plotting() -> Any:
    from .. import plot

    plot.plt.switch_backend("agg")
    return plot


def save_figure(figure: Any, path: Path) -> None:
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=150, format=path.suffix[1:].lower())
