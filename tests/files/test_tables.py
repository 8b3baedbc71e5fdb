"""Matrices, tables and lists, as other programs and people save them."""

import bz2
import csv
import gzip
import json
import lzma

import dimod
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from dimod.serialization import coo
from oracles import ground_energy, random_bqm

from dwave_cno import read_bqm, tsp
from dwave_cno._call import machine
from dwave_cno._cli import main

D = [[0, 20, 5, 2], [20, 0, 18, 21], [5, 18, 0, 7], [2, 21, 7, 0]]
NAMES = ["New York", "Köln", "=Oslo", "Rome, Italy"]
Q = np.array([[-1.5, 2, 0], [0.25, 0, -4], [0, 1000.5, 3]])


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def as_saved(table):
    """Yield a table's text in the ways that pandas, R and spreadsheets write it."""
    plain = table.to_csv()
    yield plain
    yield table.to_csv(index=False)
    yield table.to_csv(header=False)
    yield table.to_csv(index_label="name")
    yield table.to_csv(index_label=False)
    yield table.to_csv(sep="\t")
    yield table.to_csv(sep=";", decimal=",")
    yield "sep=;\r\n" + table.to_csv(sep=";", decimal=",", lineterminator="\r\n")
    yield table.to_csv(quoting=csv.QUOTE_ALL)
    yield table[table.columns[::-1]].to_csv()
    yield plain.replace("-", "−")
    yield "Report, 3rd quarter\n\n" + plain.replace("\n", "\n,,,\n") + "Source: our own,,\n"
    yield "# exported\n" + plain + "# end\n"


@pytest.mark.parametrize("labels", [["x", "y", "z"], [0, 1, 2], [1, 2, 3]])
def test_a_qubo_table_is_read_by_its_labels(saved, labels):
    expected = dimod.BQM(Q, "BINARY").relabel_variables(dict(enumerate(labels)), inplace=False)
    for text in as_saved(pd.DataFrame(Q, labels, labels)):
        assert read_bqm(saved("q.csv", text)) == expected, text


@pytest.mark.parametrize("half", [None, np.triu, np.tril])
@pytest.mark.parametrize("blank", [0, np.nan])
def test_a_table_of_distances_gives_a_tour_by_name(saved, half, blank):
    matrix = np.where(half(D), D, blank) if half else np.array(D, float)
    table = pd.DataFrame(matrix, NAMES, NAMES)
    for text in [table.to_csv(), table.to_csv(sep=";")] if blank else as_saved(table):
        instance = tsp.read(saved("d.csv", text))
        assert (instance.cities, instance.distances.tolist()) == (NAMES, D), text


def test_named_coordinates(saved, capsys):
    square = "name,x,y\nA a,0,0\nB,0.3,0.4\nC,0.3,0\nD,0,0.4\n"
    for text in (square, square.split("\n", 1)[1], square.replace(",", ";").replace(".", ",")):
        assert main(["solve", str(saved("c.csv", text)), "--json"]) == 0
        printed = json.loads(capsys.readouterr().out)
        assert printed["length"] == pytest.approx(1.4)
        assert sorted(printed["tour"]) == ["A a", "B", "C", "D"]
    globe = "Lon;Country;City;Lat\n2,3522;FR;Paris;48,8566\n−0,1276;UK;London;51,5072\n"
    instance = tsp.read(saved("g.csv", globe))
    assert instance.cities == ["Paris", "London"]
    assert instance.distances[0, 1] == pytest.approx(343.5, abs=0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n4,5,6\n7,8\n", "line 3: expected a square"),
        ("1,2\n3,x\n", "line 2: 'x' is not a number"),
        ("1;2,5\n1.000;4\n", "both commas and points"),
        ('1,"1,234"\n3,4\n', "'1,234' is not a number"),
        (",a,b\na,1,2\nc,3,4\n", "row 'c', but no such column"),
        (",a,a\na,1,2\na,3,4\n", "label 'a' twice"),
        ("0,1,2\n1,0,3\n2,3,0\n", "distances or a QUBO"),
        ("name,x,y\na,1,2\nb,3\nc,1,1\nd,0,0\n", "line 3: expected 3 cells"),
        ("name,x,y\na,1,2\na,3,4\nb,0,0\n", "line 3: the city 'a' is listed twice"),
        ("name,lat,lon\na,91,2\n", "latitude is blank or out of range"),
    ],
)
def test_an_unclear_table_is_refused(saved, text, message):
    with pytest.raises(ValueError, match=message):
        read_bqm(saved("t.csv", text))


def test_other_libraries_files(saved, tmp_path):
    for matrix in (Q, Q + Q.T):
        expected = dimod.BQM(matrix, "BINARY")
        for stored in (matrix, np.asfortranarray(matrix).astype(">f4")):
            np.save(tmp_path / "q.npy", stored)
            assert read_bqm(tmp_path / "q.npy") == expected
        for stored in (matrix, scipy.sparse.coo_array(matrix)):
            scipy.io.mmwrite(tmp_path / "q.mtx", stored)
            assert read_bqm(tmp_path / "q.mtx") == expected
    bqm = random_bqm(5, 0, integers=True, density=1)
    bqm.offset = 0
    assert read_bqm(saved("a.coo", coo.dumps(bqm)), vartype="SPIN") == bqm
    with pytest.raises(ValueError, match="vartypes given disagree"):
        read_bqm(saved("a.coo", coo.dumps(bqm, vartype_header=True)), vartype="BINARY")
    bqm.relabel_variables({0: "1", 2: ("a", (1, 2))})
    assert read_bqm(saved("a.json", json.dumps(bqm.to_serializable()))) == bqm
    np.save(tmp_path / "q.npy", np.array([[None]]))
    with pytest.raises(ValueError, match="real numbers"):
        read_bqm(tmp_path / "q.npy")


@pytest.mark.parametrize(
    ("name", "text", "format", "energy"),
    [
        ("a.mc", "2 1\n1 2 1\n", None, -1),
        ("a.mc", "2 1\n1 2 1\n", "biqmac", -1),
        ("a.qs", "# ObjectiveOffset 7\n2 3\n1 1 1\n1 2 -2\n2 2 1\n", None, 5),
        ("a.gph", "p edge 4 3\ne 1 2\ne 1 3\ne 1 4\n", None, -3),
        ("a.dat", "2 6\n0 1\n1 0\n0 3\n3 0\n", None, 6),
        ("a.dat", "2 6 5\n0 1\n1 0\n0 3\n3 0\n", None, 6),
        ("a.dat", "2\n6\n0 1\n1 0\n0 3\n3 0\n", None, 6),
    ],
)
@pytest.mark.parametrize("packing", [None, gzip, lzma, bz2])
def test_the_fields_own_files(saved, name, text, format, energy, packing):
    ending = {None: "", gzip: ".gz", lzma: ".xz", bz2: ".bz2"}[packing]
    content = packing.compress(text.encode()) if packing else text
    assert ground_energy(read_bqm(saved(name + ending, content), format)) == energy


def test_a_hint_never_turns_a_cut_into_a_qubo(saved):
    with pytest.raises(ValueError, match="format='gset'") as refusal:
        read_bqm(saved("g05_60.0", "2 1\n1 2 1\n"))
    assert "biqmac" not in str(refusal.value)
    with pytest.raises(ValueError, match="8 matrix entries, but the file has 7"):
        read_bqm(saved("a.dat", "2 6\n0 1\n1 0\n0 3\n3\n"))


def test_json_keeps_labels_apart(saved, capsys):
    bqm = dimod.BQM({1: -1, "1": 1}, {}, 0, "BINARY")
    main(["solve", str(saved("a.bqm", bqm.to_file().read())), "--json"])
    assert json.loads(capsys.readouterr().out)["sample"] == {"1": 1, "'1'": 0}


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("a.txt", lambda: "20000000 1\n1 2 1\n"),
        ("a.qubo", lambda: "p qubo 0 20000000 0 0\n"),
        ("a.gph", lambda: "p edge 20000000 0\n"),
        ("a.coo.gz", lambda: gzip.compress(b"#vartype=SPIN\n" + b"1 2 1\n" * 5_000_000)),
        ("a.txt", lambda: "2 1\n" + "1 2 1\n" * 1_000_000),
        ("a.txt", lambda: "2 1\n1 2 " + "1" * 100_000 + "x\n"),
        ("a.txt", lambda: "0" * 100_000 + "2.5 1\n1 2 1\n"),
        ("a.tsp", lambda: "DIMENSION: " + "9" * 300 + "\n"),
        ("a.csv", lambda: "1,2\n3," + "x" * 100_000),
        ("a.json", lambda: "{" + '"a":[' * 100_000),
    ],
)
def test_outsized_input_gets_one_short_line(saved, monkeypatch, name, make):
    monkeypatch.setattr(machine, "available", lambda: 2 * 10**9)
    with pytest.raises(ValueError, match=r"\A.{1,400}\Z"):
        read_bqm(saved(name, make()))


@pytest.mark.parametrize(
    ("kind", "points", "message"),
    [
        ("EUC_2D", ["0.1 0.2", "0.3 0.3", "0.2 0.4"], "scale the coordinates"),
        ("CEIL_2D", ["0.1 0.2", "0.3 0.3", "0.2 0.4"], "scale the coordinates"),
        ("GEO", ["48.99 2.35", "51.50 -0.12", "41.9 12.5"], "decimal degrees"),
    ],
)
def test_coordinates_that_tsplib_would_distort_get_a_warning(saved, kind, points, message):
    rows = "".join(f"{k} {point}\n" for k, point in enumerate(points, 1))
    text = f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{rows}"
    with pytest.warns(UserWarning, match=message):
        tsp.read(saved("a.tsp", text))


@pytest.mark.filterwarnings("error")
def test_public_files_get_no_warning(data):
    paths = [path for path in data.glob("tsplib/*tsp") if path.stem != "linhp318"]
    assert all(tsp.read(path).distances.any() for path in paths) and paths


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,x,y\nOslo,1,2\nRome,9,3\nBern,7,7\nTotal,17,12\n", "line 5.*summary"),
        (",a,b,c\na,NaN,2,0\nb,0,-2,1\nc,0,0,-1\n", "line 2.*no bias"),
        ("-1,2\n3,n/a\n", "line 2.*no bias"),
        (",a,b\na,-1,2\nb,0,-2\nc,0,1\n", "no such column"),
    ],
)
def test_a_damaged_table_is_not_read_as_another_problem(tmp_path, content, cause):
    (tmp_path / "table.csv").write_text(content)
    with pytest.raises(ValueError, match=cause):
        read_bqm(tmp_path / "table.csv")
