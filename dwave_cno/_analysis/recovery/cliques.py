"""Constraints that count active neurons: cliques of strong couplings, which may overlap."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._kernels.jit import helper, kernel
from ..._problems import descent
from ..._problems.program import Limits
from ..._problems.quadratic import Model
from ..._problems.sets import Sets

_SMALLEST_COVERAGE = 0.1
_MOST_CONSTRAINTS_PER_NEURON = 10  # on average. A graph that needs more is no list of constraints.
_SAMPLED_NEURONS = 48
_FEW_NEURONS = 128
_LARGE_CLIQUE = 100  # members
_PREVAILING = 0.75  # of a large clique's couplings
_WEAKEST_PENALTY = 0.2  # as a share of a neuron's strongest coupling
_LEAST_PATIENCE = 1_000_000  # couplings that may be read in vain
_READS_PER_SLICE = 2_000_000


class _Band(NamedTuple):
    """The couplings from `low` to `high`, as a graph."""

    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray
    low: float
    high: float


class Cliques(NamedTuple):
    sets: Sets
    strengths: np.ndarray
    weights: np.ndarray  # the couplings without them


def proposals(model: Model, neurons: np.ndarray, hurried: Callable[[], bool]) -> Iterator[Cliques]:
    """Yield these neurons' cliques in each range of coupling strength that could be a penalty's."""
    if not len(neurons):
        return
    sample = np.random.default_rng(0).choice(neurons, min(len(neurons), _SAMPLED_NEURONS), False)
    links, members = np.zeros(model.size, np.int64), np.empty(model.size, np.int64)
    for low, high, smallest in _bands(model, sample):
        band = _Band(*model.rows, low, high)
        if not _looks_like_constraints(band, sample, smallest, (members, links), hurried):
            continue
        band, room = (
            band._replace(weights=model.weights.copy()),
            _MOST_CONSTRAINTS_PER_NEURON * model.size,
        )
        found = np.empty(room + model.size, np.int64)
        bounds = np.zeros(room, np.int64)
        strengths = np.empty(room)
        count, visit, patience = 0, 0, _LEAST_PATIENCE + 4 * len(model.weights)
        while visit < 2 * model.size and patience > 0:
            if hurried():
                return
            peeling = band, found, bounds, strengths, links, smallest
            count, visit, patience = _peel(*peeling, count, visit, patience)
        sets = Sets(found[: bounds[count]].copy(), np.diff(bounds[: count + 1]))
        peeled = Cliques(sets, strengths[:count].copy(), band.weights)
        covers = np.count_nonzero(np.bincount(sets.members)) >= _SMALLEST_COVERAGE * len(neurons)
        if covers and (model.size > _FEW_NEURONS or _repeats_strengths(peeled)):
            yield peeled


def _repeats_strengths(cliques: Cliques) -> bool:
    """A few couplings show gaps by chance. Only a penalty gives many of them one strength."""
    pairs = (cliques.sets.sizes * (cliques.sets.sizes - 1) // 2).sum()
    return len(np.unique(np.log(cliques.strengths).round(6))) <= max(1, pairs / 3)


def given_cliques(model: Model, sets: Sets) -> Cliques:
    """Peel the caller's groups. One that is no clique has no strength, and is simply obeyed."""
    band = _Band(model.indptr, model.indices, model.weights.copy(), 1e-300, np.inf)
    links = np.zeros(model.size, np.int64)
    strengths = [
        _subtract(band, part, links) for part in np.split(sets.members, sets.bounds()[1:-1])
    ]
    return Cliques(sets, np.array(strengths[: len(sets)]), band.weights)


def as_constraints(model: Model, cliques: Cliques) -> tuple[Sets, Limits]:
    """Tell from the linear biases how many neurons each clique wants active.

    Asking for exactly k adds `strength · (½ - k)` to each member. At most one adds nothing.
    """
    sets, strengths = cliques.sets, cliques.strengths
    # Overlapping constraints share their members' biases, so an equilibrium gives the first guess.
    equilibrium = descent.rough_equilibrium(model)[0]
    active = sets.sums(equilibrium.astype(np.int64))
    targets, linear = np.maximum(active, 1), model.linear.copy()
    linear -= np.bincount(
        sets.members, np.repeat(strengths * (0.5 - targets), sets.sizes), model.size
    )
    # In a large count, the objective's couplings offset its biases, as a cut's do.
    counted = sets.members[np.repeat((active > 1) & (sets.sizes >= _LARGE_CLIQUE), sets.sizes)]
    if len(counted):
        rest = replace(model, linear=0 * linear, weights=cliques.weights)
        linear[counted] += rest.fields(equilibrium)[counted]
    order = np.argsort(np.where(active > 1, -1, active), kind="stable")  # the least sure first
    _fit_targets(sets.members, sets.bounds(), order, strengths, targets, linear)
    exact = targets > 0
    prices = np.where(exact, strengths / 2, np.where(strengths > 0, strengths, np.inf))
    return sets, Limits.of(
        np.where(exact, targets, -np.inf), np.maximum(targets, 1), prices, exact | True
    )


def _bands(model: Model, neurons: np.ndarray) -> list[tuple[float, float, int]]:
    """Return ranges of strength, each with the smallest clique that would not be chance.

    A penalty stands above a gap in the couplings, or else repeats one value many times.
    """
    sample = np.concatenate([model.weights[model.row(i)][:500] for i in neurons])
    values, counts = np.unique(sample[sample > 0], return_counts=True)
    if not len(values):
        return []
    gaps = values[1:] / values[:-1]
    gaps[np.cumsum(counts[::-1])[::-1][1:] < len(neurons) / 10] = 1
    ranges = [
        (values[k + 1] / np.sqrt(min(gaps[k], 4)), np.inf)
        for k in np.argsort(-gaps)[:3]
        if gaps[k] > 1.2
    ]
    ranges.append((values[0] / 2, np.inf))
    for k in np.argsort(-counts)[:3]:
        if counts[k] >= max(3, len(neurons) / 10):
            ranges += [(values[k] * (1 - width), values[k] * (1 + width)) for width in (1e-9, 0.1)]
    strongest = np.sort(model.strongest(neurons))[len(neurons) // 10]
    bands: dict[tuple[int, ...], tuple[float, float, int]] = {}
    for low, high in ranges:
        inside = (sample >= low) & (sample <= high)
        if sample[inside].max() < _WEAKEST_PENALTY * strongest:
            continue
        rival = np.abs(sample[~inside]).max(initial=0.0)
        lead = sample[inside].min() / rival if rival else 1.0
        if 2 * np.count_nonzero(-sample >= sample[inside].min()) < inside.sum():  # as in a glass
            smallest = 2 if lead >= 3 else 3 if lead >= 1.5 else 4
            bands.setdefault(tuple(np.searchsorted(values, (low, high))), (low, high, smallest))
    return list(bands.values())


@helper
def _holds(band: _Band, k: int) -> bool:
    return (band.low <= band.weights[k]) & (band.weights[k] <= band.high)


@kernel
def _clique(band: _Band, i: int, j: int, members: np.ndarray, links: np.ndarray) -> tuple[int, Any]:
    """Write a clique that holds i and j. Return its size, and the couplings that were read.

    `links` is zero before and after. Of the common neighbours, the one with the fewest links to
    the others goes, until all meet.
    """
    members[0], members[1], size = i, j, 2
    for k in range(band.indptr[i], band.indptr[i + 1]):
        links[band.indices[k]] = -np.int64(_holds(band, k))
    for k in range(band.indptr[j], band.indptr[j + 1]):
        if links[band.indices[k]] and _holds(band, k):
            members[size], links[band.indices[k]] = band.indices[k], 1
            size += 1
    for k in range(band.indptr[i], band.indptr[i + 1]):
        links[band.indices[k]] = max(links[band.indices[k]], 0)
    reads = 3 * np.int64(band.indptr[i + 1] - band.indptr[i])
    for member in members[2:size]:
        count, reads = 1, reads + np.int64(band.indptr[member + 1] - band.indptr[member])
        for k in range(band.indptr[member], band.indptr[member + 1]):
            count += (links[band.indices[k]] > 0) & _holds(band, k)
        links[member] = count
    while size > 2:
        weakest = 2
        for place in range(3, size):
            weakest = place if links[members[place]] < links[members[weakest]] else weakest
        member = members[weakest]
        if links[member] == size - 2:
            break
        size -= 1
        links[member], members[weakest] = 0, members[size]
        for k in range(band.indptr[member], band.indptr[member + 1]):
            links[band.indices[k]] -= (links[band.indices[k]] > 1) & _holds(band, k)
    for member in members[:size]:
        links[member] = 0
    return size, reads


def _looks_like_constraints(
    band: _Band,
    sample: np.ndarray,
    smallest: int,
    scratch: tuple[np.ndarray, np.ndarray],
    hurried: Callable[[], bool],
) -> bool:
    """Whether the band's couplings at some of these neurons belong to just a few cliques."""
    votes = 0
    for i in sample.tolist():
        if abs(votes) > 3 or hurried():
            break
        votes += _vote(band, i, smallest, *scratch)
    return votes > 0


@kernel
def _vote(band: _Band, i: int, smallest: int, members: np.ndarray, links: np.ndarray) -> int:
    degree, partner = 0, np.int64(-1)
    for k in range(band.indptr[i], band.indptr[i + 1]):
        if _holds(band, k):
            degree += 1
            if partner < 0 or band.weights[k] < band.weights[partner]:
                partner = np.int64(k)
    if not degree:
        return 0
    size, _ = _clique(band, i, np.int64(band.indices[partner]), members, links)
    # Chance makes larger cliques where neurons have more neighbours.
    return (
        1
        if size >= smallest and degree <= min(size, _MOST_CONSTRAINTS_PER_NEURON) * (size - 1)
        else -1
    )


@helper
def _prevailing(band: _Band, members: np.ndarray, links: np.ndarray) -> float:
    """Return the value of nearly all couplings among the linked members, or 0."""
    value = 0.0
    lead = 0
    for i in members:
        for k in range(band.indptr[i], band.indptr[i + 1]):
            if links[band.indices[k]]:
                value = value if lead else band.weights[k]
                lead += 1 if band.weights[k] == value else -1
    return value if lead > (2 * _PREVAILING - 1) * len(members) ** 2 else 0.0


@kernel
def _subtract(band: _Band, members: np.ndarray, links: np.ndarray) -> float:
    """Take a clique's strength off all its couplings, and return it. It is 0 for no clique.

    Of the couplings near the weakest, it is the value that most have, or else their mean. In a
    large clique, a value that nearly all have goes first.
    """
    weakest, met, usual, votes, total, weak = np.inf, 0, 0.0, 0, 0.0, 0
    for i in members:
        links[i] = 1
    for turn in range(3):
        for i in members:
            for k in range(band.indptr[i], band.indptr[i + 1]):
                weight = band.weights[k]
                if links[band.indices[k]] and turn == 0:
                    weakest, met = min(weakest, weight), met + 1
                elif links[band.indices[k]] and turn == 1 and weight < 1.2 * weakest:
                    usual = usual if votes else weight
                    votes = votes + (1 if weight == usual else -1)
                    total = total + weight
                    weak = weak + 1
                elif links[band.indices[k]] and turn == 2:
                    band.weights[k] -= usual
        if met != len(members) * (len(members) - 1) or not 0 < weakest < np.inf:
            break
        if turn == 1 and 10 * votes < weak:
            usual = total / weak
        if turn == 1 and len(members) >= _LARGE_CLIQUE:
            usual = _prevailing(band, members, links) or usual
    for i in members:
        links[i] = 0
    return usual


@kernel
def _peel(
    band: _Band,
    found: np.ndarray,
    bounds: np.ndarray,
    strengths: np.ndarray,
    links: np.ndarray,
    smallest: int,
    count: int,
    first_visit: int,
    patience: int,
) -> tuple[int, int, int]:
    """Subtract cliques for one slice of time. Couplings that constraints share come last.

    Return how many there are now, the next visit, and the patience that is left.
    """
    size, spent = len(links), 0
    for visit in range(first_visit, 2 * size):
        if spent > _READS_PER_SLICE:
            return count, visit, patience
        i, second = visit % size, visit >= size
        weakest, degree = np.inf, 0
        for k in range(band.indptr[i], band.indptr[i + 1]):
            if _holds(band, k):
                weakest, degree = min(weakest, band.weights[k]), degree + 1
        for k in range(band.indptr[i], band.indptr[i + 1]):
            start = bounds[count]
            if patience < 0 or start + size > len(found):
                return count, visit, 0
            if not _holds(band, k) or (band.weights[k] > 1.5 * weakest and not second):
                continue
            held, reads = _clique(band, i, np.int64(band.indices[k]), found[start:], links)
            end, spent = start + held, spent + reads
            # Small cliques wait too, so that chance triangles cannot rob large ones.
            if end - start < smallest or (16 * (end - start) < degree and not second):
                patience -= reads
                continue
            strengths[count], bounds[count + 1] = _subtract(band, found[start:end], links), end
            count += 1
            # A true constraint takes its couplings out of the band, unless another one shares them.
            kept = 0
            for j in range(band.indptr[i], band.indptr[i + 1]):
                kept += _holds(band, j)
            patience -= reads * (4 * (degree - kept) < held)
            degree = kept
    return count, 2 * size, patience


@kernel
def _fit_targets(
    members: np.ndarray,
    bounds: np.ndarray,
    order: np.ndarray,
    strengths: np.ndarray,
    targets: np.ndarray,
    linear: np.ndarray,
) -> None:
    """Give each the target that best explains its members' biases. 0 means at most one."""
    for _ in range(4):
        for r in order:
            constraint, mean = members[bounds[r] : bounds[r + 1]], 0.0
            old = min(0.5 - targets[r], 0.0)
            for i in constraint:
                mean += (linear[i] / strengths[r] + old) / len(constraint) if strengths[r] else 0.0
            targets[r] = 0 if mean > -0.25 else min(np.rint(0.5 - mean), len(constraint))
            for i in constraint:
                linear[i] += strengths[r] * (old - min(0.5 - targets[r], 0.0))
