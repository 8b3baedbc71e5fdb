import gzip

import numpy as np
import pytest
from oracles import listed_values, random_distances, route_length

from dwave_cno import tsp

TRIANGLE = """NAME: triangle
TYPE: TSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 0 4
EOF
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "problem.tsp").write_text(text)
        return tsp.read(tmp_path / "problem.tsp")

    return read


def test_published_tours_trace_to_their_optima(data):
    optima, tours = listed_values(data / "tsplib"), list(data.glob("tsplib/*.opt.tour"))
    assert tours
    for path in tours:
        name = path.name.split(".")[0]
        words = path.read_text().split("TOUR_SECTION")[1].split()
        distances = tsp.read(path.with_name(f"{name}.tsp")).distances
        order = [int(word) - 1 for word in words[: len(distances)]]
        assert route_length(distances, order) == optima[name], name


def test_distances_match_tsplib95_given_the_same_pi(data, tsplib95, monkeypatch):
    def radians(value):
        return 3.141592 * tsplib95.utils.parse_degrees(value) / 180

    monkeypatch.setattr(tsplib95.utils.RadianGeo, "parse_component", staticmethod(radians))
    for path in data.glob("tsplib/*tsp"):
        if path.stem != "linhp318":
            problem, distances = tsplib95.load(path), tsp.read(path).distances
            nodes = list(problem.get_nodes())
            for i in range(0, len(nodes), 1 + len(nodes) // 100):
                row = [problem.get_weight(nodes[i], v) * (v != nodes[i]) for v in nodes]
                assert distances[i].tolist() == row, path.name


@pytest.mark.parametrize(("name", "optimum"), [("gr17.tsp", 2085), ("br17.atsp", 39)])
def test_every_form_of_a_problem_gives_its_optimum(data, tsplib95, name, optimum):
    instance, problem = tsp.read(data / "tsplib" / name), tsplib95.load(data / "tsplib" / name)
    for form in (
        instance,
        instance.distances,
        instance.to_networkx(),
        problem,
        problem.get_graph(),
    ):
        assert tsp.solve(form, seed=0).length == optimum


def test_fixed_edges_are_refused(data, tsplib95):
    with pytest.raises(ValueError, match=r"linhp318.tsp, line \d+: FIXED_EDGES_SECTION"):
        tsp.read(data / "tsplib" / "linhp318.tsp")
    with pytest.raises(ValueError, match="fixed edges"):
        tsp.solve(tsplib95.load(data / "tsplib" / "linhp318.tsp"))


@pytest.mark.parametrize(
    "kind", ["EUC_2D", "EUC_3D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "CEIL_2D", "ATT"]
)
def test_every_weight_type_matches_tsplib95(read, tsplib95, kind):
    points = np.random.default_rng(0).integers(-99, 99, (30, 2 + ("3D" in kind))) / 2
    rows = "\n".join(f"{k} {' '.join(map(str, point))}" for k, point in enumerate(points, 1))
    text = f"TYPE: TSP\nDIMENSION: 30\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{rows}\nEOF\n"
    weight = tsplib95.parse(text).get_weight
    expected = [[weight(i, j) for j in range(1, 31)] for i in range(1, 31)]
    assert read(text).distances.tolist() == expected


@pytest.mark.parametrize("side", ["UPPER", "LOWER"])
@pytest.mark.parametrize("diagonal", ["", "_DIAG"])
@pytest.mark.parametrize("way", ["ROW", "COL"])
def test_every_matrix_layout(read, side, diagonal, way):
    distances = random_distances(5, 0)
    cells = [(a, b) if way == "ROW" else (b, a) for a in range(5) for b in range(5)]
    kept = [(i, j) for i, j in cells if (diagonal if i == j else (i < j) == (side == "UPPER"))]
    text = (
        f"DIMENSION: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {side}{diagonal}_{way}\n"
        f"EDGE_WEIGHT_SECTION\n{' '.join(str(distances[cell]) for cell in kept)}\n"
    )
    np.testing.assert_array_equal(read(text).distances, distances)


def test_an_instance_from_gzip(tmp_path):
    (tmp_path / "t.tsp.gz").write_bytes(gzip.compress(TRIANGLE.encode()))
    instance = tsp.read(tmp_path / "t.tsp.gz")
    assert instance.cities == [1, 2, 3]
    assert instance.coordinates.tolist() == [[0, 0], [3, 0], [0, 4]]
    assert list(instance.to_networkx().edges(data="weight")) == [(1, 2, 3), (1, 3, 4), (2, 3, 5)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 0 4\nEOF\n", "", "line 7: .*2 cities.*truncated"),
        ("3 0 4\nEOF\n", "3 0", "line 8: expected 3 numbers"),
        ("EOF", "4 1 1", "line 9: .*4 cities"),
        ("EUC_2D", "XRAY1", "line 4: EDGE_WEIGHT_TYPE 'XRAY1' is not supported"),
        ("TYPE: TSP", "TYPE: CVRP", "line 2: TYPE 'CVRP'"),
        ("2 3 0", "2 3,5 0", "line 7: '3,5' is not a number; decimal commas"),
        ("2 3 0", "2 nan 0", "line 7: 'nan' is not a number"),
        ("2 3 0", "2 1e300 0", "line 7: a coordinate is beyond"),
        ("2 3 0", "1 3 0", "line 7: city 1 is listed twice"),
        ("2 3 0", "7 3 0", "line 7: 7 is not a whole number from 1 to 3"),
        ("DIMENSION: 3", "DIMENSION: 999999999", "line 3: .*above the limit"),
        ("DIMENSION: 3", "DIMENSION: 3\nDIMENSION: 4", "line 4: DIMENSION was already given"),
        ("EOF", "DEMAND_SECTION", "line 9: .*would change the problem"),
        ("EOF", "EOF\n4 1 1", "line 10: .*after EOF"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(read, old, new, message):
    with pytest.raises(ValueError, match=f"problem.tsp, {message}"):
        read(TRIANGLE.replace(old, new))
