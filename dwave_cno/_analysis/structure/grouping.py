"""One-hot groups: cliques of strong positive couplings."""

from collections.abc import Iterator

import numpy as np

from ..._core.model import Model
from ..._core.sets import Sets
from .cliques import cliques_in_band

_SMALLEST_COVERAGE = 0.1
_SMALLEST_SURE_GROUP = 6
_SAMPLED_ROWS = 48
_TRIED_NEURONS = 100


def proposals(model: Model) -> Iterator[Sets]:
    """Yield the cliques in each range of coupling strength that could be a penalty's."""
    if not len(model.weights):
        return
    sample = np.random.default_rng(0).choice(model.size, min(model.size, _TRIED_NEURONS), False)
    for band in _bands(model, sample[:_SAMPLED_ROWS]):
        if cliques_in_band(model, band, sample)[0]:
            cliques, explained = cliques_in_band(model, band, np.arange(model.size))
            if explained.mean() >= _SMALLEST_COVERAGE:
                yield cliques.select(2 * cliques.sums(explained) > cliques.sizes)


def one_hot(model: Model, cliques: Sets, equilibrium: np.ndarray) -> Sets:
    """Keep the cliques that behave as groups. Those of one size stand or fall together."""
    sizes, active = cliques.sizes, cliques.sums(equilibrium.astype(np.int64))
    alike = np.bincount(sizes)
    crowded, occupied = np.bincount(sizes, active > 1), np.bincount(sizes, active > 0)
    leeway = np.where(np.arange(len(alike)) > 3, 0.2, 0.03)  # triangles often obey by chance
    obeyed = (crowded <= leeway * alike) & (occupied >= 0.3 * alike)
    for size in np.flatnonzero((obeyed & (alike > 0))[:_SMALLEST_SURE_GROUP]):
        obeyed[size] = _stand_out(model, cliques.select(sizes == size).members.reshape(-1, size))
    kept = obeyed[sizes]
    return cliques.select(kept & (sizes[kept].sum() >= _SMALLEST_COVERAGE * model.size))


def arrange(size: int, cliques: Sets) -> tuple[Sets, np.ndarray | None]:
    """Return disjoint groups, and the grid that they form if a second family crosses them."""
    rows, rest = cliques.select(cliques.sizes > 1).split_disjoint(size)
    side = len(rows)
    if side * side == size == len(rows.members):
        columns, _ = rest.split_disjoint(size)
        if len(columns) == side and len(columns.members) == size:
            grid = np.full((side, side), -1)
            grid[rows.index(size), columns.index(size)] = np.arange(size)
            if grid.min() == 0:
                return rows, grid
    return rows, None


def _stand_out(model: Model, cliques: np.ndarray) -> bool:
    """Small cliques arise by chance. A real penalty is large beside the other couplings."""
    # Any strong coupling looks like a group of two, so pairs have to dwarf the rest.
    factor, verdicts = 3 if cliques.shape[1] == 2 else 0.25, []
    for first, *others in cliques[:_SAMPLED_ROWS]:
        weights = model.weights[model.row(first)]
        inside = (model.indices[model.row(first), None] == others).any(axis=1)
        rival = np.abs(weights[~inside]).max(initial=0.0)
        verdicts.append(weights[inside].min(initial=np.inf) >= factor * rival)
    return sum(verdicts) > 0.8 * len(verdicts)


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
        if counts[k] >= max(3, len(neurons) / 10):
            bands += [(values[k] * (1 - width), values[k] * (1 + width)) for width in (1e-9, 0.1)]
    # Bands that hold the same sampled values need only one look.
    return list({tuple(np.searchsorted(values, band)): band for band in bands}.values())
