"""How long a process takes, just after the package is installed into a new environment."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from . import Bench, Rows, timed

_ROOT = Path(__file__).resolve().parents[2]
_GLASS = "dimod.generators.ran_r(1, 100, seed=0)"
_PACKING = "dimod.generators.random_bin_packing(15, 0)"
_CALLS = {
    "±1 glass": f"CNOSampler().sample({_GLASS})",
    "Bin packing, as a CQM": f"CNOCQMSampler().sample_cqm({_PACKING})",
    "Bin packing, as a BQM": f"CNOSampler().sample(dimod.cqm_to_bqm({_PACKING})[0])",
}
_ANNEALER = f"import dimod, dwave.samplers as s; s.SimulatedAnnealingSampler().sample({_GLASS})"


def first_calls(bench: Bench) -> Rows:
    """It installs the last commit, and not the working tree."""
    with tempfile.TemporaryDirectory() as folder:
        python, url = Path(folder, "venv", "bin", "python"), f"git+{_ROOT.as_uri()}"

        def run(*words: str | Path, interpreter: str | Path = python) -> float:
            command = [interpreter, *words]
            return timed(subprocess.run, command, cwd=folder, check=True, capture_output=True)[1]

        run("-m", "venv", "venv", interpreter=sys.executable)
        run("-m", "pip", "install", "dwave-samplers", url)
        rows = []
        for name, call in _CALLS.items():
            first, *later = (run("-c", _ours(call)) for _ in range(1 + bench.seeds))
            rows.append(_row(f"{name}: the first process, a later one", [first], later))
        scripts = _ours(_CALLS["±1 glass"]), _ANNEALER
        pairs = [[run("-c", script) for script in scripts] for _ in range(3 * bench.seeds)]
        return [*rows, _row("±1 glass: a later process, the annealer's", *zip(*pairs, strict=True))]


def _ours(call: str) -> str:
    return f"import dimod, dwave_cno; dwave_cno.{call}"


def _row(name: str, *sides: list[float]) -> dict[str, str]:
    one, other = map(statistics.median, sides)
    return {"Test": name, "Seconds": f"{one:.2f}, {other:.2f}", "Ratio": f"{one / other:.2f}"}
