"""Print each dependency that has a lower bound, pinned to that bound, for pip's constraints."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
for group in (project["dependencies"], *project["optional-dependencies"].values()):
    for found in filter(None, (re.match(r"([\w-]+)>=([\d.]+)", line) for line in group)):
        print(f"{found[1]}=={found[2]}")
