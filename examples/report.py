"""Prints a benchmark's table, and keeps the copy in the docs up to date."""

import re
from pathlib import Path
from typing import Any


def publish(name: str, rows: list[dict[str, Any]], docs: Path | None) -> None:
    """Print rows as Markdown. In `docs`, replace what follows `<!-- table: name -->`."""
    lines = [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]
    table = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    print(f"\n{name}\n\n{table}", flush=True)
    for page in docs.glob("*.md") if docs else ():
        text = page.read_text(encoding="utf-8")
        pattern = rf"(<!-- table: {name} -->\n)(\|.*\n)*"
        updated = re.sub(pattern, lambda match: match[1] + table, text)
        if updated != text:
            page.write_text(updated, encoding="utf-8")
