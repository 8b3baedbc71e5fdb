"""The higher-order models that the benchmarks use."""

import itertools
from collections import defaultdict

import dimod
import numpy as np


def labs(length: int) -> dimod.BinaryPolynomial:
    """Return the sum of a sequence's squared autocorrelations."""
    terms: dict[frozenset[int], int] = defaultdict(int)
    for lag in range(1, length):
        for i, j in itertools.product(range(length - lag), repeat=2):
            terms[frozenset({i, i + lag} ^ {j, j + lag})] += 1
    return dimod.BinaryPolynomial(terms, "SPIN")


def three_spin(size: int, count: int | None, seed: int) -> dimod.BinaryPolynomial:
    """Return a glass with ±1 on this many random triples, or on all of them."""
    rng = np.random.default_rng(seed)
    triples = (
        itertools.combinations(range(size), 3)
        if count is None
        else (rng.choice(size, 3, replace=False).tolist() for _ in range(count))
    )
    return dimod.BinaryPolynomial([(t, 2 * int(rng.integers(2)) - 1) for t in triples], "SPIN")


def xorsat(size: int, seed: int) -> dimod.BinaryPolynomial:
    """Return planted 3-regular 3-XORSAT, whose lowest energy is minus its size."""
    rng = np.random.default_rng(seed)
    hidden, triples = rng.choice([-1, 1], size), np.zeros((1, 3), int)
    while (np.diff(triples) == 0).any():
        triples = np.sort([rng.permutation(size) for _ in range(3)], axis=0).T
    return dimod.BinaryPolynomial([(t.tolist(), -int(hidden[t].prod())) for t in triples], "SPIN")


def large(size: int, count: int, seed: int) -> dimod.BinaryPolynomial:
    """Return about this many terms of degree three and four."""
    rng = np.random.default_rng(seed)
    terms = (
        (members[: 3 + k % 2].tolist(), 2.0 * int(rng.integers(2)) - 1)
        for k, members in enumerate(rng.integers(size, size=(count, 4)))
    )
    return dimod.BinaryPolynomial(terms, "SPIN")
