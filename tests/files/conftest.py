import json

import pytest

from dwave_cno._cli import main


@pytest.fixture
def solve(tmp_path, capfd):
    """Solve a file with the command. Return what it printed as JSON, or else its error."""

    def solve(name, content, *flags):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        code = main(["solve", str(tmp_path / name), "--seed", "0", "--json", *flags])
        out, err = capfd.readouterr()
        return json.loads(out) | {"code": code} if out else err

    return solve
