"""Files that hold CQMs, DQMs and clauses."""

import itertools
import json
import re

import dimod
import numpy as np
import pytest

from dwave_cno import read_model
from dwave_cno._cli import main

LP = "\\ a plan\nMaximize\n obj: 3 x + 2 y + 1\nSubject To\n cap: x + y <= 4\n"
LP += "Bounds\n x <= 3\nGeneral\n x y\nEnd\n"
OPB = "* #variable= 3 #constraint= 2\nmin: -2 x1 x2 +3 ~x3 +1 x1 ;\n"
OPB += "+1 x1 +1 x3 >= 1;\n+1 ~x1 x2 +1 x3 = 1 ;\n"


@pytest.fixture
def solve(tmp_path, capsys):
    def solve(name, content, *flags):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        code = main(["solve", str(tmp_path / name), "--seed", "0", "--json", *flags])
        out, err = capsys.readouterr()
        return json.loads(out) | {"code": code} if out else err

    return solve


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: ("Our plan\n" + text).replace("\n", "\r\n").replace("-", "−").encode("utf-16"),
    ],
)
def test_the_objective_is_in_the_files_own_sense(solve, saved, tmp_path):
    result = solve("a.lp", saved(LP), "--output", str(tmp_path / "rows.json"))
    assert (result["objective"], result["sample"], result["feasible"]) == (
        12,
        {"x": 3, "y": 1},
        True,
    )
    rows = dimod.SampleSet.from_serializable(json.loads((tmp_path / "rows.json").read_text()))
    assert rows.first.sample == result["sample"]
    result = solve("a.opb", saved(OPB))
    assert (result["objective"], result["sample"]) == (-1, {"x1": 1, "x2": 1, "x3": 1})


def test_failed_constraints_are_named(solve):
    result = solve("a.lp", LP.replace("Bounds", " need: 2 x + 2 y >= 12\nBounds"))
    assert (result["feasible"], result["violated"], result["code"]) == (False, {"cap": 2}, 3)


def test_dimods_own_files(solve):
    dqm = dimod.DQM()
    dqm.set_linear(dqm.add_variable(3, "a"), [2, -1, 5])
    for name, model, values in (("a.cqm", dimod.lp.loads(LP), [-12, -1]), ("a.dqm", dqm, [-1, 5])):
        content = model.to_file().read()
        assert [
            solve(name, content, *flags)["objective"] for flags in ([], ["--maximize"])
        ] == values
        assert "not a valid" in solve(name, content[:-99])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.lp", LP[:-4], "without 'End'"),
        ("a.lp", LP.replace("3 x", "3,5 x"), "line 3: .*points for decimals"),
        ("a.lp", LP.replace("<= 4", "<="), "not a valid LP"),
        ("a.opb", OPB[:-3], "line 4: .*truncated"),
        ("a.opb", OPB.replace("x1 x2", "x1 x2 x3"), "line 2: a term has 3 variables"),
        ("a.opb", OPB.replace("= 2", "= 3"), "3 constraints, but the file has 2"),
        ("a.cnf", "p cnf 2 2\n1 2 0\n", "2 clauses, but the file has 1"),
        ("a.cnf", "p cnf 2 1\n1 3 0\n", "line 2: .*no variable"),
        ("a.cnf", "p cnf 2 1\n1 2\n", "does not end in 0"),
    ],
)
def test_damage_is_named(solve, name, content, message):
    assert re.search(message, solve(name, content))


@pytest.mark.parametrize("seed", range(6))
def test_clauses_match_brute_force(solve, seed):
    rng = np.random.default_rng(seed)
    clauses = [
        (rng.integers(1, 9, size) * rng.choice([-1, 1, 1], size)).tolist()
        for size in [1, 1, 2, 2, 3, 14] * 7
    ]
    weights = rng.integers(1, 9, len(clauses))
    states = np.array(list(itertools.product((0, 1), repeat=8)))
    failed = np.array(
        [np.all([states[:, abs(x) - 1] != (x > 0) for x in c], axis=0) for c in clauses]
    )
    lines = [" ".join(map(str, clause)) + " 0\n" for clause in clauses]
    assert (
        solve("a.cnf", f"c\np cnf 8 42\n{''.join(lines)}%\n0\n")["objective"]
        == failed.sum(axis=0).min()
    )
    best = (weights[1:] @ failed[1:])[~failed[0]].min()
    soft = "".join(f"{weight} {line}" for weight, line in zip(weights[1:], lines[1:], strict=True))
    for text in (f"p wcnf 8 42 999\n999 {lines[0]}{soft}", f"h {lines[0]}{soft}"):
        result = solve("a.wcnf", text)
        assert (result["objective"], result["energy"], result["feasible"]) == (best, best, True)


def test_long_and_hard_clauses(solve, tmp_path):
    text = (
        "h "
        + " ".join(map(str, range(1, 51)))
        + " 0\n"
        + "".join(f"{k} -{k} 0\n" for k in range(1, 51))
    )
    assert solve("a.wcnf", text)["objective"] == 1
    assert len(read_model(tmp_path / "a.wcnf")) < 1000
    result = solve("a.wcnf", "h 1 0\nh 1 0\nh -1 0\n")
    assert (result["violated"], result["code"]) == ({"hard clause 3": 1}, 3)
