"""One-hot groups: cliques of strong positive couplings."""

from collections.abc import Iterator

import numpy as np

from .._model import Model
from .cliques import cliques_in_band

_SMALLEST_COVERAGE = 0.1
_SAMPLED_ROWS = 48
_TRIED_NEURONS = 100


def proposals(model: Model) -> Iterator[list[np.ndarray]]:
    """Yield the cliques in each range of coupling strength that could be a penalty's."""
    if not len(model.weights):
        return
    sample = np.random.default_rng(0).choice(model.size, min(model.size, _TRIED_NEURONS), False)
    for band in _bands(model, sample[:_SAMPLED_ROWS]):
        if cliques_in_band(model, band, sample)[0]:
            cliques, explained = cliques_in_band(model, band, np.arange(model.size))
            if explained.mean() >= _SMALLEST_COVERAGE:
                yield [clique for clique in cliques if 2 * explained[clique].sum() > len(clique)]


def one_hot(cliques: list[np.ndarray], equilibrium: np.ndarray) -> list[np.ndarray]:
    """Keep the cliques that behave as groups. Those of one size stand or fall together."""
    sizes = np.array([len(clique) for clique in cliques])
    active = np.array([equilibrium[clique].sum() for clique in cliques])
    obeyed = {
        size: (active[sizes == size] > 1).mean() <= 0.1 and active[sizes == size].mean() >= 0.3
        for size in set(sizes.tolist())
    }
    kept = [clique for clique in cliques if obeyed[len(clique)]]
    # Any strong coupling looks like a group of two, so pairs count for less.
    evidence = sum(len(clique) if len(clique) > 2 else 0.5 for clique in kept)
    return kept if evidence >= _SMALLEST_COVERAGE * len(equilibrium) else []


def arrange(size: int, cliques: list[np.ndarray]) -> tuple[list[np.ndarray], np.ndarray | None]:
    """Return disjoint groups, and the grid that they form if a second family crosses them."""
    cliques = sorted((clique for clique in cliques if len(clique) > 1), key=len, reverse=True)
    rows, row_of, rest = _disjoint(size, cliques)
    side = len(rows)
    if side * side == size:
        columns, column_of, _ = _disjoint(size, rest)
        if len(columns) == side and min(row_of.min(), column_of.min()) == 0:
            grid = np.full((side, side), -1)
            grid[row_of, column_of] = np.arange(size)
            if grid.min() == 0:
                return rows, grid
    return rows, None


def _disjoint(
    size: int, cliques: list[np.ndarray]
) -> tuple[list[np.ndarray], np.ndarray, list[np.ndarray]]:
    taken, rest = list[np.ndarray](), []
    group_of = np.full(size, -1)
    for clique in cliques:
        if group_of[clique].max() < 0:
            group_of[clique] = len(taken)
            taken.append(clique)
        else:
            rest.append(clique)
    return taken, group_of, rest


def _bands(model: Model, neurons: np.ndarray) -> list[tuple[float, float]]:
    """A penalty stands above a gap in the couplings, or else repeats one value many times."""
    sample = np.concatenate([model.weights[model.row(i)][:5000] for i in neurons])
    values, counts = np.unique(sample[sample > 0], return_counts=True)
    if not len(values):
        return []
    gaps = values[1:] / values[:-1]
    above = np.cumsum(counts[::-1])[::-1][1:]
    gaps[above < len(neurons) / 10] = 1
    widest = [k for k in np.argsort(-gaps)[:3] if gaps[k] > 1.2]
    bands = [(values[k + 1] / np.sqrt(min(gaps[k], 4)), np.inf) for k in widest]
    bands.append((values[0] / 2, np.inf))
    for k in np.argsort(-counts)[:3]:
        if counts[k] >= max(2, len(neurons) / 10):
            bands += [(values[k] * (1 - width), values[k] * (1 + width)) for width in (1e-9, 0.1)]
    # Bands that hold the same sampled values need only one look.
    return list({tuple(np.searchsorted(values, band)): band for band in bands}.values())
