"""Kernels of the tour network. `tour[p]` is the city at place p, and `place` is its inverse."""

from typing import NamedTuple

import numpy as np

from ..._kernels.draws import EXPONENTIALS, advance, below, rung, table_index
from ..._kernels.jit import helper, kernel
from ..._problems.couplings import copy

_LONGEST_KICKED_SEGMENT = 30


class Geometry(NamedTuple):
    distances: np.ndarray
    nearest: np.ndarray  # each city's closest others
    symmetric: bool
    tiny: float  # a smaller gain may be only rounding


@helper
def _wrap(at: int, size: int) -> int:
    return at + size if at < 0 else at - size if at >= size else at


@helper
def _step(tour: np.ndarray, place: np.ndarray, city: int, direction: int) -> np.int64:
    return np.int64(tour[np.uint32(_wrap(place[np.uint32(city)] + direction, len(tour)))])


@helper
def _ahead(place: np.ndarray, origin: int, city: int, direction: int) -> int:
    """Return how many steps lead from `origin` to `city`."""
    return _wrap((place[np.uint32(city)] - place[np.uint32(origin)]) * direction, len(place))


@helper
def _leg(distances: np.ndarray, origin: int, city: int) -> float:
    return distances[np.uint32(origin), np.uint32(city)]


@kernel
def _reverse(tour: np.ndarray, place: np.ndarray, first: int, length: int) -> None:
    size = len(tour)
    left = _wrap(first, size)
    right = _wrap(left + length - 1, size)
    for _ in range(length // 2):
        tour[left], tour[right] = tour[right], tour[left]
        place[tour[left]], place[tour[right]] = left, right
        left, right = _wrap(left + 1, size), _wrap(right - 1, size)


@kernel
def _two_opt(tour: np.ndarray, place: np.ndarray, a: int, a2: int, b: int, b2: int) -> None:
    """Replace a-a2 and b-b2, which point the same way, by a-b and a2-b2."""
    if _step(tour, place, a, 1) != a2:
        a, a2, b, b2 = a2, a, b2, b
    length = _ahead(place, a, b, 1)
    if 2 * length <= len(tour):
        _reverse(tour, place, np.int64(place[a2]), length)
    else:
        _reverse(tour, place, np.int64(place[b2]), len(tour) - length)


@helper
def _swap_segments(tour: np.ndarray, place: np.ndarray, a: int, b: int, c: int) -> None:
    """Cut before a, b and c, which lie in this order, and swap the two shorter pieces."""
    first, second, third = _ahead(place, a, b, 1), _ahead(place, b, c, 1), _ahead(place, c, a, 1)
    if first >= second and first >= third:
        a, first, second = b, second, third
    elif second >= third:
        a, first, second = c, third, first
    start = np.int64(place[a])
    _reverse(tour, place, start, first)
    _reverse(tour, place, start + first, second)
    _reverse(tour, place, start, first + second)


@helper
def _improve(geometry: Geometry, tour: np.ndarray, place: np.ndarray, a: int) -> tuple:
    """Make the first move found that shortens the tour by giving city a a nearer neighbour.

    Return the gain, and the other cities whose edges changed.
    """
    distances, nearest, symmetric, tiny = geometry
    for direction in range(1, -2 if symmetric else 0, -2):
        a2 = _step(tour, place, a, direction)
        for near in nearest[a]:
            b = np.int64(near)
            opened = _leg(distances, a, a2) - _leg(distances, a, b)
            if opened <= tiny:
                break
            reach = _ahead(place, a2, b, direction)
            if symmetric:  # reverse a2..b, and perhaps one more segment
                b2 = _step(tour, place, b, direction)
                freed = opened + _leg(distances, b, b2)
                gain = freed - _leg(distances, a2, b2)
                if gain > tiny + 1e-14 * abs(freed):
                    _two_opt(tour, place, a, a2, b, b2)
                    return gain, (a2, b, b2, a, a)
                for far in nearest[b2]:
                    c = np.int64(far)
                    partial = freed - _leg(distances, b2, c)
                    if partial <= tiny or b2 == a:
                        break
                    inside = _ahead(place, a2, c, direction) <= reach
                    c2 = _step(tour, place, c, direction if inside else -direction)
                    gain = partial + _leg(distances, c, c2) - _leg(distances, c2, a2)
                    if gain > tiny + 1e-14 * abs(freed) and c != b and c != a2 and c2 != b2:
                        _two_opt(tour, place, a, a2, b, b2)
                        _two_opt(tour, place, b2, a2, c, c2)
                        return gain, (a2, b, b2, c, c2)
            b2 = _step(tour, place, b, -direction)  # move a2..b2 to just before c
            freed = opened + _leg(distances, b2, b)
            for far in nearest[b2]:
                c = np.int64(far)
                partial = freed - _leg(distances, b2, c)
                if partial <= tiny:
                    break
                c2 = _step(tour, place, c, -direction)
                gain = partial + _leg(distances, c2, c) - _leg(distances, c2, a2)
                if gain > tiny + 1e-14 * abs(freed) and _ahead(place, a2, c, direction) > reach:
                    x, y, z = (a2, b, c) if direction == 1 else (c2, b2, a)
                    _swap_segments(tour, place, x, y, z)
                    return gain, (a2, b, b2, c, c2)
    return 0.0, (a, a, a, a, a)


@kernel
def descend(
    geometry: Geometry,
    tour: np.ndarray,
    place: np.ndarray,
    stack: np.ndarray,
    stacked: np.ndarray,
    count: int,
) -> float:
    """Improve around the first `count` cities of the stack until none can be. Return the gain."""
    total, moves_left = 0.0, 100 * len(tour)  # the cap guards against rounding
    while count:
        city = np.int64(stack[count - 1])
        gain, touched = _improve(geometry, tour, place, city)
        if gain == 0 or moves_left == 0:
            count, stacked[city] = count - 1, False
            continue
        total, moves_left = total + gain, moves_left - 1
        for other in touched:
            if not stacked[other]:
                stack[count], stacked[other] = other, True
                count += 1
    return total


@kernel
def kick_and_descend(
    geometry: Geometry,
    ladder: np.ndarray,
    network: np.ndarray,
    stacked: np.ndarray,
    best: np.ndarray,
    excess: float,
    stream: np.ndarray,
    start: float,
    stop: float,
    kicks: int,
) -> float:
    """Turn segments A B C D into A D C B, descend, and keep the result by Metropolis's rule.

    `excess` is the tour's length above that of `best`.
    """
    distances, random = geometry.distances, stream[0]
    tour, place, kept_tour, kept_place = network[0], network[1], network[2], network[3]
    stack, cuts, size = network[4], network[5], len(tour)
    longest = min(_LONGEST_KICKED_SEGMENT, (size - 1) // 3)
    for kick in range(kicks):
        random = advance(random)
        cuts[0], count = below(random, size), np.int64(0)
        for cut in range(1, 4):
            random = advance(random)
            cuts[cut] = cuts[cut - 1] + 1 + below(random, longest)
        cost = 0.0
        for cut in range(4):
            left, right = tour[_wrap(cuts[cut] - 1, size)], tour[_wrap(cuts[cut], size)]
            cost += _leg(distances, left, tour[_wrap(cuts[(cut + 2) % 4], size)])
            cost -= _leg(distances, left, right)
            for city in (left, right):
                if not stacked[city]:
                    stack[count], stacked[city] = city, True
                    count += 1
        for cut in range(3):
            _reverse(tour, place, np.int64(cuts[cut]), np.int64(cuts[cut + 1] - cuts[cut]))
        _reverse(tour, place, np.int64(cuts[0]), np.int64(cuts[3] - cuts[0]))
        cost -= descend(geometry, tour, place, stack, stacked, count)
        random = advance(random)
        if cost <= ladder[rung(start, stop, kick, kicks)] * EXPONENTIALS[table_index(random)]:
            excess += cost
            copy(tour, kept_tour)
            copy(place, kept_place)
            if excess < 0:
                excess = 0.0
                copy(tour, best)
        else:
            copy(kept_tour, tour)
            copy(kept_place, place)
    stream[0] = random
    return excess
