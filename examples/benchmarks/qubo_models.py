"""Seeded BQMs of kinds that dimod's users bring.

Each `name(size, seed)` returns `(bqm, optimum or None)`.

Needs dimod, numpy and scipy. The planar optima also need PyMatching, and are None without it.
"""

import itertools

import dimod
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow


def _ising(
    h: ArrayLike, i: np.ndarray, j: np.ndarray, w: np.ndarray, offset: float = 0.0
) -> dimod.BQM:
    return dimod.BQM.from_numpy_vectors(
        np.asarray(h, float), (i, j, np.asarray(w, float)), offset, "SPIN"
    )


def _gauged(
    n: int, i: np.ndarray, j: np.ndarray, w: np.ndarray, rng: np.random.Generator
) -> dimod.BQM:
    """Hide the all-up state."""
    sign = rng.choice([-1, 1], n)
    return _ising(np.zeros(n), i, j, np.asarray(w) * sign[i] * sign[j])


def _grid(*shape: int) -> tuple[np.ndarray, np.ndarray]:
    at = np.arange(np.prod(shape)).reshape(shape)
    ends = [np.moveaxis(at, axis, 0) for axis in range(len(shape))]
    return np.concatenate([a[:-1].ravel() for a in ends]), np.concatenate(
        [a[1:].ravel() for a in ends]
    )


def _squares(matrix: np.ndarray, target: np.ndarray) -> dimod.BQM:
    """|matrix s - target|^2 over spins."""
    gram = matrix.T @ matrix
    i, j = np.triu_indices(len(gram), 1)
    return _ising(
        -2 * target @ matrix, i, j, 2 * gram[i, j], float(np.trace(gram) + target @ target)
    )


def _wide(rng: np.random.Generator, count: int, decades: int) -> np.ndarray:
    return np.rint(10 ** rng.uniform(0, decades, count)) * rng.choice([-1, 1], count)


def _min_cut(h: ArrayLike, i: np.ndarray, j: np.ndarray, w: np.ndarray) -> float:
    """The ground energy when every coupling is a negative integer."""
    n = len(h)
    up, down = np.flatnonzero(h < 0), np.flatnonzero(h > 0)
    tails, heads = (
        np.r_[i, j, np.full(len(up), n), down],
        np.r_[j, i, up, np.full(len(down), n + 1)],
    )
    graph = sparse.csr_matrix(
        (np.abs(np.r_[w, w, h[up], h[down]]).astype(np.int32), (tails, heads)), (n + 2, n + 2)
    )
    return float(w.sum() - np.abs(h).sum() + 2 * maximum_flow(graph, n, n + 1).flow_value)


def _planar(side: int, w: np.ndarray) -> tuple[dimod.BQM, float | None]:
    """An open square lattice without fields.

    Broken bonds are the lightest pairing of frustrated faces.
    """
    i, j = _grid(side, side)
    bqm = _ising(np.zeros(side * side), i, j, w)
    try:
        import pymatching
    except ImportError:
        return bqm, None
    down, right = np.arange(len(w)).reshape(2, side - 1, side)
    sides = np.stack([down[:, :-1], down[:, 1:], right.T[:-1], right.T[1:]], -1).reshape(-1, 4)
    faces = sparse.csc_matrix(
        (np.ones(sides.size, np.uint8), (np.arange(sides.size) // 4, sides.ravel()))
    )
    cost = np.abs(w)
    # A corner face has two outer bonds, and only the lighter one can be of use.
    matching = pymatching.Matching.from_check_matrix(
        faces, weights=cost, merge_strategy="smallest-weight"
    )
    broken = matching.decode((w[sides] > 0).sum(1) % 2)
    return bqm, float(2 * cost @ broken - cost.sum())


def _by_merging(bqm: dimod.BQM) -> float | None:
    """The ground energy without fields, if merging along edges that outweigh the rest of a vertex
    leaves few spins.
    """
    rows, energy, todo = (
        {u: dict(bqm.adj[u]) for u in bqm.variables},
        bqm.offset,
        set(bqm.variables),
    )
    while todo:
        row = rows[u := todo.pop()]
        v = max(row, key=lambda k: abs(row[k]), default=None)
        if row and 2 * abs(row[v]) >= sum(map(abs, row.values())):
            energy -= abs(row[v])
            for k, w in rows.pop(u).items():
                del rows[k][u]
                if k != v:
                    rows[v][k] = rows[k][v] = rows[v].get(k, 0) - np.sign(row[v]) * w
            todo.update(row)
    rest = dimod.BQM.from_ising({}, {(u, v): w for u in rows for v, w in rows[u].items() if u < v})
    if len(rest) > 18:
        return None
    return float(
        energy + (dimod.ExactSolver().sample(rest).record.energy.min() if len(rest) else 0)
    )


def planar_gaussian(size: int, seed: int) -> tuple[dimod.BQM, float | None]:
    """A size x size Edwards-Anderson glass with Gaussian couplings."""
    return _planar(
        size, np.rint(1e5 * np.random.default_rng(seed).normal(size=2 * size * (size - 1)))
    )


def planar_wide(size: int, seed: int) -> tuple[dimod.BQM, float | None]:
    """The same lattice, with magnitudes log-uniform over four decades."""
    return _planar(size, _wide(np.random.default_rng(seed), 2 * size * (size - 1), 4))


def random_field(
    size: int, seed: int, dimensions: int = 2, spread: float = 1.0
) -> tuple[dimod.BQM, float | None]:
    """A ferromagnetic lattice of side `size` in Gaussian fields.

    2.27 is the critical spread in 3D.
    """
    i, j = _grid(*[size] * dimensions)
    h, w = (
        np.rint(1000 * spread * np.random.default_rng(seed).normal(size=size**dimensions)),
        np.full(len(i), -1000.0),
    )
    return _ising(h, i, j, w), _min_cut(h, i, j, w)


def segmentation(size: int, seed: int) -> tuple[dimod.BQM, float | None]:
    """Graph-cut segmentation of a noisy size x size image of blobs, with contrast-sensitive
    smoothing.
    """
    from scipy.ndimage import gaussian_filter

    rng = np.random.default_rng(seed)
    image = (
        np.sign(gaussian_filter(rng.normal(size=(size, size)), size / 25))
        + 2 * rng.normal(size=(size, size))
    ).ravel()
    i, j = _grid(size, size)
    h, w = np.rint(-25 * image), -np.rint(200 * np.exp(-((image[i] - image[j]) ** 2) / 16)) - 1
    return _ising(h, i, j, w), _min_cut(h, i, j, w)


def k_tree(
    size: int, seed: int, width: int = 4, decades: int = 4
) -> tuple[dimod.BQM, float | None]:
    """A random graph of this treewidth, with wide couplings and fields.

    The optimum is by elimination.
    """
    rng = np.random.default_rng(seed)
    parents = [list(range(v)) for v in range(width + 1)]
    for v in range(width + 1, size):
        u = int(rng.integers(max(width, v - 30), v))
        parents.append(np.delete(parents[u] + [u], rng.integers(width + 1)).tolist())
    h, couplings = _wide(rng, size, decades - 1), [_wide(rng, len(p), decades) for p in parents]
    tables, spin = [np.zeros((2,) * (len(p) + 1)) for p in parents], np.array([-1, 1])
    for v in range(size - 1, -1, -1):
        field = h[v] + sum(
            w * s for w, s in zip(couplings[v], np.ix_(*[spin] * len(parents[v])), strict=False)
        )
        least = (tables[v] + np.multiply.outer(field, spin)).min(-1)
        if v:
            u = parents[v][-1]
            tables[u] += least.reshape([2 if x in parents[v] else 1 for x in parents[u] + [u]])
    i, j = np.array([(u, v) for v, p in enumerate(parents) for u in p]).T
    return _ising(h, i, j, np.concatenate(couplings)), float(least)


def long_range_chain(size: int, seed: int, exponent: float = 2.5) -> tuple[dimod.BQM, float | None]:
    """Biq Mac's ising2.5 kind.

    Spins on a circle, with Gaussian couplings over distance ** exponent.
    """
    i, j = np.triu_indices(size, 1)
    distance = size / np.pi * np.sin(np.pi * (j - i) / size)
    w = np.rint(1e5 * np.random.default_rng(seed).normal(size=len(i)) / distance**exponent)
    bqm = _ising(np.zeros(size), i[w != 0], j[w != 0], w[w != 0])
    return bqm, _by_merging(bqm)


def power_law_wide(size: int, seed: int) -> tuple[dimod.BQM, float | None]:
    """Preferential attachment, three edges a vertex, with signed Pareto(1) weights."""
    rng, ends, edges = np.random.default_rng(seed), [0, 1, 2], []
    for v in range(3, size):
        chosen = set()
        while len(chosen) < 3:
            chosen.add(ends[rng.integers(len(ends))])
        edges += [(u, v) for u in sorted(chosen)]
        ends += [*sorted(chosen), v, v, v]
    i, j = np.array(edges).T
    return _ising(
        np.zeros(size),
        i,
        j,
        np.rint(10 / rng.uniform(1e-5, 1, len(i))) * rng.choice([-1, 1], len(i)),
    ), None


def tiles_3d(size: int, seed: int) -> tuple[dimod.BQM, float | None]:
    """Tile planting (Hamze and others, 2018) on an even 3D torus.

    Every cube has six frustrated faces.
    """
    rng, edges, at = np.random.default_rng(seed), [], np.arange(size**3).reshape((size,) * 3)
    odd = {(0, 0, 0, 0), (1, 0, 0, 1), (2, 1, 1, 0)}  # an axis and the lower corner
    for origin in itertools.product(range(0, size, 2), repeat=3):
        for shift in (0, 1):
            mirror = rng.integers(0, 2, 3)
            for axis, *corner in itertools.product(range(3), *[(0, 1)] * 3):
                if not corner[axis]:
                    u, v = (
                        at[tuple((np.add(origin, shift) + (c ^ mirror)) % size)]
                        for c in (corner, corner + np.eye(3, dtype=int)[axis])
                    )
                    edges.append((u, v, 1 if (axis, *corner) in odd else -1))
    return _gauged(size**3, *np.array(edges).T, rng), -1.5 * size**3


def wishart(size: int, seed: int, alpha: float = 0.75) -> tuple[dimod.BQM, float | None]:
    """Wishart planting (Hamze and others, 2020).

    Alpha * size Gaussian rows, all orthogonal to one state.
    """
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(int(alpha * size), size))
    rows = (rows - rows.mean(1, keepdims=True)) * rng.choice([-1, 1], size) / np.sqrt(2 * size)
    return _squares(rows, np.zeros(len(rows))), 0.0


def xorsat(size: int, seed: int) -> tuple[dimod.BQM, float | None]:
    """Planted 3-regular 3-XORSAT on `size` bits, with one more bit for each clause."""
    rng = np.random.default_rng(seed)
    while True:
        clauses = np.sort([rng.permutation(size) for _ in range(3)], 0).T
        if np.diff(clauses).all():
            break
    planted, bqm = rng.integers(0, 2, size), dimod.BQM(2 * size, "BINARY")
    for k, clause in enumerate(clauses.tolist()):
        bqm.add_linear_equality_constraint(
            [(v, 1) for v in clause] + [(size + k, -2)], 1, -(planted[clause].sum() % 2)
        )
    return bqm, 0.0


def embedded_clique(
    size: int, seed: int, strength: float = 1.414
) -> tuple[dimod.BQM, float | None]:
    """A +-1 clique of `size` spins (a multiple of 4), as chains on Chimera, at Ocean's default
    chain strength.
    """
    rng, length = np.random.default_rng(seed), size // 4 + 1
    chain = -np.rint(
        strength * np.sqrt(size - 1)
    )  # spin v owns qubits v * length to (v + 1) * length
    edges = [
        (v * length + k, v * length + k + 1, chain) for v in range(size) for k in range(length - 1)
    ]
    edges += [
        (v * length + u // 4, u * length + v // 4 + 1, rng.choice([-1, 1]))
        for v in range(size)
        for u in range(v)
    ]
    i, j, w = np.array(edges, int).T
    return _ising(np.zeros(size * length), i, j, w, -chain * size * (length - 1)), None


def least_squares(size: int, seed: int, bits: int = 8) -> tuple[dimod.BQM, float | None]:
    """A well-conditioned, solvable system of 2·size equations in `size` binary-coded integers."""
    rng = np.random.default_rng(seed)
    matrix = np.kron(rng.integers(-5, 6, (2 * size, size)), 2.0 ** np.arange(bits) / 2)
    return _squares(matrix, matrix @ rng.choice([-1, 1], matrix.shape[1])), 0.0


def long_short_portfolio(
    size: int,
    seed: int,
    risk: int = 0,
    assets: int = 10,
    copies: int = 3,
    most: int = 4,
    penalty: float = 1e7,
) -> tuple[dimod.BQM, float | None]:
    """QOBLIB's kind, over `size` periods.

    A cash row and a count row overlap, each with binary slack.

    The rows' couplings cancel between long and short, and at `risk` 0 or 2 some or all are absent.
    The optimum is by dynamic programming over each period's holdings.
    """
    rng, n, bqm = np.random.default_rng(seed), 2 * assets * copies, dimod.BQM("BINARY")
    side, fee, width = np.repeat([1, -1], n // 2), 100, n + 11
    picks = (
        c
        for k in range(most + 1)
        for c in itertools.combinations_with_replacement(range(2 * assets), k)
    )
    counts = np.array([np.bincount(np.array(c, int), minlength=2 * assets) for c in picks])
    held = (
        (counts[counts.max(1) <= copies, :, None] > np.arange(copies))
        .reshape(-1, n)
        .astype(np.float32)
    )
    changes = [
        (part @ (1 - held).T + (1 - part) @ held.T).astype(np.int8)
        for part in np.array_split(held, 1 + len(held) // 100)
    ]
    best = np.zeros(len(held), np.int32)
    for t in range(size):
        x = list(range(t * width, (t + 1) * width))
        drawn = np.r_[
            rng.integers(-risk, risk + 1, (3, assets)), rng.integers(-3000, 3000, (1, assets))
        ]
        drawn = np.tile(np.repeat(drawn, copies, 1), 2) * side
        cost = drawn[:3].T @ drawn[:3] + np.diag(drawn[3])
        bqm.add_linear_from(zip(x, np.diag(cost), strict=False))
        bqm.add_quadratic_from(
            (x[a], x[b], 2 * cost[a, b]) for a, b in itertools.combinations(range(n), 2)
        )
        bqm.add_linear_equality_constraint(
            [*zip(x, side, strict=False), *zip(x[n:], (1, 2, 4, 8), strict=False)], penalty, -10
        )
        bqm.add_linear_equality_constraint(
            [*zip(x[:n], [1] * n, strict=False), *zip(x[n + 4 :], 2 ** np.arange(7), strict=False)],
            penalty,
            -most,
        )
        bqm.add_linear_from(zip(x[n:], -10 * 2 ** np.arange(4), strict=False))  # interest on cash
        if t:
            for v in x[:n]:
                bqm.add_linear_equality_constraint([(v, 1), (v - width, -1)], fee, 0)
            best = np.concatenate([(best + np.int32(fee) * part).min(1) for part in changes])
        best = best + (((held @ cost) * held).sum(1) - 10 * (10 - held @ side)).astype(np.int32)
    bqm.remove_interactions_from([pair for pair, w in bqm.quadratic.items() if not w])
    return bqm, float(best.min())


def modularity(size: int, seed: int, neighbours: int = 10) -> tuple[dimod.BQM, float | None]:
    """Two communities of a nearest-neighbour graph of random points.

    The energy is -2m times the modularity.
    """
    from scipy.spatial import KDTree

    points, linked = np.random.default_rng(seed).random((size, 2)), np.zeros((size, size))
    linked[np.arange(size)[:, None], KDTree(points).query(points, neighbours + 1)[1][:, 1:]] = 1
    linked = np.maximum(linked, linked.T)
    gain = linked - np.outer(linked.sum(0), linked.sum(0)) / linked.sum()
    i, j = np.triu_indices(size, 1)
    return _ising(np.zeros(size), i, j, -gain[i, j], -np.trace(gain) / 2), None
