"""Models with legal names that look like something else, beside what was written and HiGHS."""

import numpy as np
import pytest
from oracles import ROOT, python

from dwave_cno import read_model
from dwave_cno._sampler.conversion import read_cqm

_HEADINGS = ["end", "End", "bin", "bounds", "st", "gen", "min", "max", "sos", "semi", "RHS", "ROWS"]
_MARKS = {"lp": "!\"#$%&(),;?@_`'{}|~/", "mps": "*#$!%&+-:;<=>[]^\\./'"}


def names(rng, ending, count):
    found = set()
    while len(found) < count:
        mark, stem = rng.choice(list(_MARKS[ending])), rng.choice(["a", "e1", "x2", "infl", "RHS"])
        options = [mark + stem, stem + mark, stem + mark + stem, stem, rng.choice(_HEADINGS)]
        found.add(str(rng.choice(options, p=[0.35, 0.2, 0.2, 0.15, 0.1])))
    return [str(name) for name in rng.permutation(sorted(found))]


def as_lp(rng, columns, rows, matrix, sides, upper, whole):
    def gap():
        return rng.choice([" ", "\n "], p=[0.7, 0.3])

    def total(values):
        return gap().join(f"{a:+d}{gap()}{name}" for a, name in zip(values, columns, strict=True))

    lines = ["Minimize", f" {rows[0]}:{gap()}{total(matrix[0])}", "Subject To"]
    lines += [f" {rows[r]}:{gap()}{total(matrix[r])} <= {sides[r]}" for r in range(1, len(rows))]
    lines += ["Bounds", *(f" {name} <= {most}" for name, most in zip(columns, upper, strict=True))]
    return [*lines, "General", *(f" {name}" for name in np.array(columns)[whole]), "End"]


def as_mps(rng, columns, rows, matrix, sides, upper, whole):
    lines = ["NAME t", "ROWS", f" N {rows[0]}", *(f" L {name}" for name in rows[1:]), "COLUMNS"]
    for i, name in enumerate(columns):
        pairs = [f"{row} {a}" for row, a in zip(rows, matrix[:, i], strict=True)]
        lines += [f" {name} {' '.join(pairs[k : k + 2])}" for k in range(0, len(pairs), 2)]
        lines += [f"*{name} {pairs[0]}"] * (rng.random() < 0.3)
    lines += ["RHS", *(f" set {rows[r]} {sides[r]}" for r in range(1, len(rows))), "BOUNDS"]
    kinds = np.where(whole, "UI", "UP")
    return [*lines, *map(" {} set {} {}".format, kinds, columns, upper), "ENDATA"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("ending", "write"), [("lp", as_lp), ("mps", as_mps)])
def test_every_name_is_kept(tmp_path, ending, write):
    read = {}
    for seed in range(300):
        rng = np.random.default_rng(seed)
        columns, rows = names(rng, ending, 3), names(rng, ending, 3)
        matrix = rng.integers(1, 9, (3, 3)) * rng.choice([-1, 1], (3, 3))
        sides, upper, whole = rng.integers(9, size=3), rng.integers(2, 9, 3), rng.random(3) < 0.5
        text = "\n".join(write(rng, columns, rows, matrix, sides, upper, whole)) + "\n"
        (path := tmp_path / f"{seed}.{ending}").write_text(text)
        cqm = read_model(path)
        read[path] = columns, (ours := read_cqm(cqm)[0])
        assert (list(cqm.variables), list(cqm.constraints)) == (columns, rows[1:]), text
        assert [*ours.objective.linear, *ours.terms.value] == list(matrix.flat), text
        assert [*ours.limits.high, *ours.upper, *ours.integral] == [*sides[1:], *upper, *whole]

    # HiGHS refuses some legal names, and skips others. Where it keeps them all, we agree.
    python(ROOT / "tests" / "files" / "other_solvers.py", "read", tmp_path, *read)
    agreed = 0
    for path, (columns, ours) in read.items():
        saved = tmp_path / f"{path.name}.npz"
        theirs = dict(np.load(saved)) if saved.exists() else {"names": []}
        if list(theirs["names"]) == columns and theirs["entries"].shape == (3, 6):
            own = [ours.objective.linear, *ours.open_bounds, ours.integral], ours.limits[:2]
            same = map(np.array_equal, (*own, ours.terms), map(theirs.get, _PARTS))
            agreed += all(same)
    assert agreed > 50


_PARTS = "columns", "rows", "entries"
