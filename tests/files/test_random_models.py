"""Random models are written in each format and read back, whole and then damaged."""

import itertools
import re

import dimod
import numpy as np
import pytest

from dwave_cno import read_model

NAMES = ["x1", "x2", "x3", "x4", "x5"]
STATES = np.array(list(itertools.product((0, 1), repeat=5)))


def random_model(seed):
    rng = np.random.default_rng(seed)
    costs, matrix = rng.integers(1, 9, 5) * rng.choice([-1, 1], 5), rng.integers(-4, 5, (3, 5))
    sides = matrix @ rng.integers(2, size=5)
    return costs, list(zip(matrix, rng.choice(["<=", ">=", "="], 3), sides, strict=True))


def total(values):
    return " ".join(f"{value:+d} {name}" for value, name in zip(values, NAMES, strict=True))


def as_lp(costs, rows):
    lines = "".join(f" r{k}: {total(a)} {sense} {b}\n" for k, (a, sense, b) in enumerate(rows))
    return f"Minimize\n {total(costs)}\nSubject To\n{lines}Binary\n {' '.join(NAMES)}\nEnd\n"


def as_mps(costs, rows):
    lines = ["NAME", "ROWS", " N cost"]
    lines += [f" {'LGE'['<>='.index(s[0])]} r{k}" for k, (_, s, _) in enumerate(rows)] + ["COLUMNS"]
    for i, name in enumerate(NAMES):
        lines += [
            f" {name} cost {costs[i]}",
            *(f" {name} r{k} {r[0][i]}" for k, r in enumerate(rows)),
        ]
    lines += ["RHS", *(f" RHS r{k} {b}" for k, (_, _, b) in enumerate(rows))]
    return "\n".join([*lines, "BOUNDS", *(f" BV BND {name}" for name in NAMES), "ENDATA", ""])


def as_opb(costs, rows):
    return f"min: {total(costs)};\n" + "".join(f"{total(a)} {s} {b};\n" for a, s, b in rows)


def as_wbo(costs, rows):
    soft = (f"[{abs(w)}] {total(a)} {s} {b};\n" for w, (a, s, b) in zip(costs, rows, strict=False))
    return "soft: 9;\n" + "".join(soft)


def held(rows):
    compare = {"<=": np.less_equal, ">=": np.greater_equal, "=": np.equal}
    return np.array([compare[sense](STATES @ a, b) for a, sense, b in rows])


WRITERS = {"lp": as_lp, "mps": as_mps, "opb": as_opb, "wbo": as_wbo}


@pytest.mark.parametrize("ending", WRITERS)
def test_every_state_keeps_its_cost_and_its_verdict(tmp_path, ending):
    for seed in range(25):
        costs, rows = random_model(seed)
        (path := tmp_path / f"a.{ending}").write_text(WRITERS[ending](costs, rows))
        expected = np.where(held(rows).all(axis=0), STATES @ costs, np.inf)
        if ending == "wbo":
            fines = abs(costs[:3]) @ ~held(rows)
            expected = np.where(fines < 9, fines, np.inf)
        exact, found = dimod.ExactCQMSolver().sample_cqm(read_model(path)), np.full(32, np.inf)
        record = exact.record[exact.record.is_feasible]
        bits = record.sample[:, [exact.variables.index(name) for name in NAMES]]
        np.minimum.at(found, bits @ 2 ** np.arange(5)[::-1], record.energy)
        assert found.tolist() == expected.tolist(), seed


@pytest.mark.parametrize("ending", WRITERS)
def test_damaged_files_give_a_model_or_a_clear_error(tmp_path, capfd, ending):
    rng, refused = np.random.default_rng(0), 0
    junk = ["", "\n", *"[]:;*^<=-+,~/", "1e999", "inf", "nan", "9" * 30, "End", "RHS", "é", "->"]
    for seed in range(400):
        words = re.findall(r"\s+|\S+", WRITERS[ending](*random_model(seed)))
        for place in rng.integers(len(words), size=rng.integers(1, 3)):
            words[place] = rng.choice([*junk, *rng.choice(words, 8)])
        (path := tmp_path / f"a.{ending}").write_text("".join(words), encoding="utf-8")
        try:
            assert isinstance(read_model(path), dimod.CQM)
        except ValueError as error:
            assert re.match(rf"{re.escape(str(path))}, line \d+: ", str(error)), "".join(words)
            refused += 1
    assert refused > 150 and capfd.readouterr().out == ""
