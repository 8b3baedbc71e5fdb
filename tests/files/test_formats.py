import codecs
import gzip
import itertools
import re

import dimod
import numpy as np
import pytest
from oracles import ground_energy, listed_values, random_bqm

from dwave_cno import CNOSampler, read_bqm
from dwave_cno._files import source, writing

FILES = {
    "a.qubo": "c café\np qubo 0 3 2 2\n0 0 -1.5\n2 2 2\n0 1 10\n1 2 -4\n",
    "a.txt": "4 3\n1 2 1\n2 3 -1\n1 4 10\n",
    "a.sparse": "3 3\n1 1 -5\n1 3 10\n2 3 -1.5\n",
    "a.dat": "2\n0 10\n3 1\n2 4\n5 0\n",
    "a.clq": "c café\np edge 4 4\ne 1 2\ne 2 3\ne 1 3\ne 3 4\n",
    "a.coo": "# vartype=SPIN\n0 0 1.5\n0 7 10\n7 2 -1e-3\n",
    "a.tsp": (
        "NAME: café\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n"
        "NODE_COORD_SECTION\n1 0 0\n2 3 10\n3 0 4\nEOF\n"
    ),
    "a.atsp": (
        "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        "EDGE_WEIGHT_SECTION\n999 1 10\n3 999 4\n5 6 999\nEOF\n"
    ),
}
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n  ")).encode(),
    "lower case": lambda text: text.lower().encode(),
    "upper case": lambda text: text.upper().encode(),
    "spaced colons": lambda text: text.replace(": ", "  :  ").encode(),
    "tight colons": lambda text: text.replace(": ", ":").encode(),
    "scientific": lambda text: text.replace(" 10", " 1.0e+01").encode(),
    "no EOF": lambda text: text.replace("EOF\n", "").rstrip().encode(),
    "title": lambda text: ("Our test problem\n" + text).encode(),
    "remark": lambda text: (text + "Checked by the planning office\n").encode(),
    "commas": lambda text: re.sub(
        r"(?<=\d) (?=[-\d])", ",", re.sub(r"(?m)^([pe] .*)", lambda m: m[1].replace(" ", ","), text)
    ).encode(),
    "semicolons": lambda text: re.sub(r"(?<=\d) (?=[-\d])", ";", text).replace(".", ",").encode(),
    "minus sign": lambda text: text.replace("-", "−").encode(),
    "empty rows": lambda text: text.replace("\n", "\n;;\n").encode(),
    "comments": lambda text: re.sub(r"(?m)^(\d.*)", r"\1 # checked", text).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.fixture
def read(tmp_path):
    def read(name, content=None, **keywords):
        content = FILES[name] if content is None else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_bqm(tmp_path / name, **keywords)

    return read


def test_each_format_means_what_its_convention_says(read):
    qubo = dimod.BQM({0: -1.5, 1: 0, 2: 2}, {(0, 1): 10, (1, 2): -4}, 0, "BINARY")
    assert read("a.qubo") == qubo
    assert read("a.qubo", maximize=True) == -qubo
    assert read("a.sparse") == dimod.BQM({1: -5}, {(1, 3): 20, (2, 3): -3}, 0, "BINARY")
    assert read("a.coo") == dimod.BQM({0: 1.5}, {(0, 7): 10, (7, 2): -0.001}, 0, "SPIN")
    assert ground_energy(read("a.txt")) == ground_energy(read("a.txt", maximize=True)) == -11
    assert ground_energy(read("a.clq")) == -3
    assert ground_energy(read("a.atsp")) == 10


@pytest.mark.parametrize("lowest", [0, -9])
@pytest.mark.parametrize("seed", range(4))
def test_an_assignments_ground_state_is_its_optimum(read, seed, lowest):
    a, b = matrices = np.random.default_rng(seed).integers(lowest, 10, (2, 4, 4))
    best = min((a * b[np.ix_(p, p)]).sum() for p in itertools.permutations(range(4)))
    assert ground_energy(read("q.dat", "4\n" + " ".join(map(str, matrices.ravel())))) == best


def test_dimods_own_files(read):
    bqm = random_bqm(6, 0).relabel_variables({0: "a", 1: ("b", 2)}, inplace=False)
    assert read("model.bqm", bqm.to_file().read()) == read("model", bqm.to_file().read()) == bqm


@pytest.mark.parametrize(
    "name",
    [
        "gset/G11.txt",
        "bqp/bqp250-1.sparse",
        "bqp/bqp1000_1.qubo",
        "qaplib/nug12.dat",
        "dimacs/keller4.clq",
    ],
)
def test_public_instances_reach_their_listed_values(data, name):
    path = data / name
    bqm = read_bqm(path, maximize=path.suffix == ".qubo")
    energy = CNOSampler().sample(bqm, seed=0).first.energy
    assert abs(energy) == abs(listed_values(path.parent)[path.stem])


@pytest.mark.parametrize("saved", SAVED)
def test_files_as_people_save_them_give_the_clean_result(read, saved):
    for name, text in FILES.items():
        assert read(name, SAVED[saved](text)) == read(name), name


@pytest.mark.parametrize("name", ["a.qubo", "a.tsp", "a.coo"])
def test_a_format_with_a_signature_needs_no_extension(read, name):
    assert read("problem.in", FILES[name]) == read(name)


@pytest.mark.parametrize(
    ("name", "source", "format"),
    [
        ("b.txt", "a.sparse", "biqmac"),
        ("b.in", "a.txt", "gset"),
        ("b.col", "a.clq", "clique"),
        ("b.txt", "a.dat", "qaplib"),
    ],
)
def test_an_ambiguous_file_asks_for_its_format(read, name, source, format):
    with pytest.raises(ValueError, match=f"format=.*{format}"):
        read(name, FILES[source])
    assert read(name, FILES[source], format=format) == read(source)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("a.qubo", "-1.5", "-1,5", "line 3: '-1,5' is not a number"),
        ("a.qubo", "1 2 -4\n", "", "line 2: .*2 couplers, but the file has 1"),
        ("a.qubo", "1 2 -4", "1 0 -4", "line 6: .*already given on line 5"),
        ("a.qubo", "0 3", "0 3000000000", "line 2: .*above the limit"),
        ("a.txt", "4 3", "4 2", "line 1: .*2 entries, but the file has 3"),
        ("a.txt", "1 4", "0 4", "line 4: 0 is not a whole number from 1 to 4"),
        ("a.sparse", "10", "1e999", "line 3: '1e999' is too large"),
        ("a.sparse", "10", "1_0", "line 3: '1_0' is not a number"),
        ("a.sparse", "10", "1e308", "more than a float can hold"),
        ("a.dat", "5 0\n", "5\n", "line 1: .*8 matrix entries, but the file has 7"),
        ("a.dat", "2\n", "99999\n", "line 1: .*above the limit"),
        ("a.clq", "e 3 4", "n 3 4", "line 6: expected 'e node node'"),
        ("a.coo", "# vartype=SPIN\n", "", "line 1: .*vartype=SPIN"),
        ("a.atsp", "ATSP", "TSP", "line 5: .*use ATSP"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(read, name, old, new, message):
    with pytest.raises(ValueError, match=f"{name}(, |: .*){message}"):
        read(name, FILES[name].replace(old, new))


def test_oversized_and_truncated_gzip_streams_are_refused(read, monkeypatch):
    with pytest.raises(ValueError, match="damaged or truncated"):
        read("a.txt.gz", gzip.compress(FILES["a.txt"].encode())[:-9])
    monkeypatch.setattr(source, "MOST_BYTES", 10_000)
    with pytest.raises(ValueError, match="above the limit of 10,000 bytes"):
        read("a.txt.gz", gzip.compress(b" " * 1_000_000))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", [*FILES, "a.bqm", "a.tsp.gz", "unknown"])
def test_random_damage_gives_a_clear_error_or_a_valid_model(read, name):
    clean = {
        "a.bqm": random_bqm(5, 0).relabel_variables({0: "a"}, inplace=False).to_file().read(),
        "a.tsp.gz": gzip.compress(FILES["a.tsp"].encode(), mtime=0),
        "unknown": FILES["a.qubo"].encode(),
    }.get(name) or FILES[name].encode()
    rng, refused = np.random.default_rng(0), 0
    pieces = [b"", b"-", b"\n", b" ", b"9", b"0", b"e99", b"nan", b",", b":", b"\0", b"\xff", b"."]
    for _ in range(400):
        damaged = bytearray(clean)
        for at in rng.integers(len(clean), size=rng.integers(1, 4)):
            damaged[at : at + rng.choice([0, 1, 1, 1, 5, 999])] = pieces[rng.integers(len(pieces))]
        try:
            linear, (_, _, weights), offset = read(name, bytes(damaged)).to_numpy_vectors()
        except ValueError as error:
            assert re.search(rf"{name}(, line \d+)?: \w*", str(error))
            refused += 1
        else:
            assert np.isfinite([*linear, *weights, offset]).all()
    assert refused > 100


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "result"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), writing.replacing(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("result", "old")]
