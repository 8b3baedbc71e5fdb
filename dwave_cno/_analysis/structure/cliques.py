"""Finds the cliques that couplings of one strength form."""

import numpy as np

from ..._core.jit import helper, kernel
from ..._core.model import Model
from ..._core.sets import Sets

_MOST_CLIQUES_PER_NEURON = 4


def cliques_in_band(
    model: Model, band: tuple[float, float], neurons: np.ndarray
) -> tuple[Sets, np.ndarray]:
    """Return the cliques around each neuron whose neighbours in the band form just a few.

    Also return which neurons those are. The search gives up early where there are none.
    """
    room = (_MOST_CLIQUES_PER_NEURON + 1) * model.size
    members, bounds = np.empty(2 * room, np.int64), np.zeros(room, np.int64)
    joined = np.full((model.size, _MOST_CLIQUES_PER_NEURON), -1)
    marks, links, explained = np.zeros((3, model.size), np.int64)
    graph = *model.rows, float(band[0]), float(band[1])
    count = _cliques(graph, neurons, members, bounds, joined, marks, links, explained)
    return Sets(members[: bounds[count]], np.diff(bounds[: count + 1])), explained


@kernel
def _cliques(
    band: tuple,
    neurons: np.ndarray,
    members: np.ndarray,
    bounds: np.ndarray,
    joined: np.ndarray,
    marks: np.ndarray,
    links: np.ndarray,
    explained: np.ndarray,
) -> int:
    """Write cliques to `members` and `bounds`. `joined[i]` lists those that hold neuron i."""
    indptr, indices, weights, low, high = band
    count = loose = 0  # marks[j] == loose: j neighbours i, but shares no clique yet
    patience = 20_000 + len(weights) // 8  # couplings that may be read in vain
    # Small cliques wait for a second visit, so that chance triangles cannot rob large ones.
    for visit in range(2 * len(neurons)):
        i = neurons[visit % len(neurons)]
        degree, loose = 0, loose + 2
        for k in range(indptr[i], indptr[i + 1]):
            if low <= weights[k] <= high:
                degree, marks[indices[k]] = degree + 1, loose
        first, covered, room = count, 0, _MOST_CLIQUES_PER_NEURON
        for slot in range(_MOST_CLIQUES_PER_NEURON):
            clique = joined[i, slot]
            if clique >= 0:
                room -= 1
                for at in range(bounds[clique], bounds[clique + 1]):
                    covered += marks[members[at]] == loose
                    marks[members[at]] = 0
        tries = 6 if visit >= len(neurons) or 8 * covered < 7 * degree else 0
        for k in range(indptr[i], indptr[i + 1]):
            j, start = np.int64(indices[k]), bounds[count]
            fresh = marks[j] == loose and links[j] != -loose
            if not (fresh and room and tries and start + degree < len(members)):
                continue
            size, work = _clique(band, i, j, loose, members[start:], marks, links)
            patience, tries = patience - work, tries - 1
            last_pair = size == 2 and covered == degree - 1 and (covered == 0 or covered > 4)
            if (size > 2 or last_pair) and (8 * size > degree or visit >= len(neurons)):
                covered, room, count = covered + size - 1, room - 1, count + 1
                bounds[count] = start + size
                for at in range(start, start + size):
                    marks[members[at]] = 0
            for at in range(start, start + size):
                links[members[at]] = -loose  # they would only lead to the same clique
        explained[i] = 5 * covered >= 4 * degree > 0
        count = count if explained[i] else first
        for clique in range(first, count):
            for at in range(bounds[clique], bounds[clique + 1]):
                member = members[at]
                patience += 3 * int(indptr[member + 1] - indptr[member])
                for slot in range(_MOST_CLIQUES_PER_NEURON):
                    if joined[member, slot] < 0:
                        joined[member, slot] = clique
                        break
        if patience < 0:
            break
    return count


@helper
def _clique(
    band: tuple,
    i: int,
    j: int,
    loose: int,
    members: np.ndarray,
    marks: np.ndarray,
    links: np.ndarray,
) -> tuple[int, int]:
    """Collect i, j and their common neighbours, less a few strays. Return the size and the work.

    The size is 0 if they form no clique.
    """
    indptr, indices, weights, low, high = band
    members[0], members[1], marks[j] = i, j, loose + 1
    size, kept, work = 2, 1, 0
    for k in range(indptr[j], indptr[j + 1]):
        if marks[indices[k]] == loose and low <= weights[k] <= high:
            members[size], marks[indices[k]] = indices[k], loose + 1
            size += 1
    strays = 0
    for at in range(1, size):
        member, found = members[at], 2
        if 4 * strays <= size and strays <= 8:
            work += int(indptr[member + 1] - indptr[member])
            for k in range(indptr[member], indptr[member + 1]):
                found += (marks[indices[k]] > loose) & (low <= weights[k]) & (weights[k] <= high)
        links[member] = found
        strays += 10 * found < 7 * size
    fewest = size
    for at in range(1, size):
        member = members[at]
        marks[member] = loose
        if 10 * links[member] >= 7 * size:
            members[kept], fewest = member, min(fewest, links[member])
            kept += 1
    return (kept if 4 * strays <= size and strays <= 8 and fewest >= kept else 0), work
