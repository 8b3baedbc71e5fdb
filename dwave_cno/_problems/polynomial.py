"""A polynomial in bits or spins, as plain arrays."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._call import machine
from .._kernels.jit import kernel
from .quadratic import Model
from .sets import Sets


class Incidence(NamedTuple):
    """For each neuron in turn, the terms that hold it, and those terms' other members."""

    term_starts: np.ndarray
    terms: np.ndarray
    other_starts: np.ndarray
    others: np.ndarray


@dataclass(frozen=True)
class Polynomial:
    """The energy `offset + Σ weights[t] · Π terms[t]`, with the terms in rising degree.

    A state is a row of bits, even for spins.
    """

    size: int
    terms: Sets
    weights: np.ndarray
    offset: float
    spin: bool

    @classmethod
    def from_blocks(
        cls, size: int, blocks: Iterable[tuple[np.ndarray, np.ndarray]], offset: float, spin: bool
    ) -> "Polynomial":
        """Build from tables that have a term in each row, and their weights. Equal terms add up."""
        by_degree = defaultdict(list)
        for members, weights in blocks:
            by_degree[members.shape[1]].append((np.sort(members, axis=1), weights))
        offset += sum(float(weights.sum()) for _, weights in by_degree.pop(0, []))
        tables, sums = [np.empty((0, 1), np.int64)], [np.empty(0)]
        for _, parts in sorted(by_degree.items()):
            members, weights = map(np.concatenate, zip(*parts, strict=True))
            order = np.lexsort(members.T)
            members, weights = members[order], weights[order]
            firsts = np.flatnonzero(np.diff(members, axis=0, prepend=-1).any(axis=1))
            total, scale = (np.add.reduceat(w, firsts) for w in (weights, np.abs(weights)))
            kept = np.abs(total) > 1e-14 * scale
            tables.append(members[firsts[kept]])
            sums.append(total[kept])
        sizes = np.concatenate([np.full(len(table), table.shape[1]) for table in tables])
        terms = Sets(np.concatenate([table.ravel() for table in tables]), sizes)
        return cls(size, terms, np.concatenate(sums), offset, spin)

    @classmethod
    def from_terms(cls, size: int, terms: Sets, weights: np.ndarray, spin: bool) -> "Polynomial":
        return cls.from_blocks(size, cls(size, terms, weights, 0.0, spin).blocks(), 0.0, spin)

    @property
    def degree(self) -> int:
        return int(self.terms.sizes.max(initial=0))

    @cached_property
    def incidence(self) -> Incidence:
        members, sizes = self.terms.members, self.terms.sizes
        entries = int((sizes * (sizes - 1)).sum())
        if problem := machine.shortfall(8 * entries) or (entries >= 2**32 and "is above the limit"):
            raise ValueError(
                f"a polynomial of degree {self.degree:,} with {len(sizes):,} terms {problem}"
            )
        starts = [
            np.append(0, np.cumsum(np.bincount(members, w, self.size))).astype(np.uint32)
            for w in (None, np.repeat(sizes - 1, sizes))
        ]
        found = Incidence(
            starts[0], np.empty(len(members), np.uint32), starts[1], np.empty(entries, np.uint32)
        )
        _fill(members, self.terms.bounds(), found, starts[0].copy(), starts[1].copy())
        return found

    def descend(self, state: np.ndarray) -> None:
        """Move a state to an equilibrium, in place."""
        off = self.terms.sums(1 - state.astype(np.int32))
        _descend(self.incidence, self.weights, self.spin, off, state)

    def blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield the terms of each degree as a table, with their weights."""
        for degree in np.unique(self.terms.sizes).tolist():
            wanted = self.terms.sizes == degree
            yield (
                self.terms.select(wanted).members.reshape(wanted.sum(), degree),
                self.weights[wanted],
            )

    def values(self, state: np.ndarray) -> np.ndarray:
        """Return each term's share of the energy."""
        off = self.terms.sums(1 - state.astype(np.int32))
        return self.weights * (1 - 2 * (off & 1) if self.spin else off == 0)

    def energy(self, state: np.ndarray) -> float:
        return self.offset + float(self.values(state).sum())

    def switching_costs(self, state: np.ndarray) -> np.ndarray:
        """Return the change in energy if each neuron alone switched."""
        members, sizes = self.terms.members, self.terms.sizes
        if self.spin:
            return -2.0 * np.bincount(members, np.repeat(self.values(state), sizes), self.size)
        off = np.repeat(self.terms.sums(1 - state.astype(np.int32)), sizes)
        live = off + state[members] == 1  # every other member is on
        return (1 - 2.0 * state) * np.bincount(
            members, np.repeat(self.weights, sizes) * live, self.size
        )

    def in_other_vartype(self) -> "Polynomial":
        """Return the same function of the same states. A term of degree d expands into 2^d."""
        slope, constant = (2.0, -1.0) if self.spin else (0.5, 0.5)

        def expanded() -> Iterator[tuple[np.ndarray, np.ndarray]]:
            for members, weights in self.blocks():
                for kept in itertools.product((False, True), repeat=members.shape[1]):
                    yield (
                        members[:, kept],
                        weights * slope ** sum(kept) * constant ** kept.count(False),
                    )

        return Polynomial.from_blocks(self.size, expanded(), self.offset, not self.spin)

    def as_quadratic(self) -> Model:
        """Return a polynomial of degree at most two as a model."""
        bits = self.in_other_vartype() if self.spin else self
        single, double = (bits.terms.sizes == degree for degree in (1, 2))
        linear = np.bincount(bits.terms.select(single).members, bits.weights[single], self.size)
        rows, columns = bits.terms.select(double).members.reshape(-1, 2).T
        return Model.from_edges(linear, rows, columns, bits.weights[double], bits.offset)


@kernel
def _fill(
    members: np.ndarray,
    bounds: np.ndarray,
    found: Incidence,
    term_at: np.ndarray,
    other_at: np.ndarray,
) -> None:
    for term in range(len(bounds) - 1):
        for i in members[bounds[term] : bounds[term + 1]]:
            found.terms[term_at[i]] = term
            term_at[i] += 1
            for j in members[bounds[term] : bounds[term + 1]]:
                if j != i:
                    found.others[other_at[i]] = j
                    other_at[i] += 1


@kernel
def _descend(
    incidence: Incidence, weights: np.ndarray, spin: bool, off: np.ndarray, state: np.ndarray
) -> None:
    """`off` counts each term's members that are off."""
    moved = True
    while moved:
        moved = False
        for i in range(len(state)):
            terms = incidence.terms[incidence.term_starts[i] : incidence.term_starts[i + 1]]
            step, cost, size = 1 - 2 * np.int64(state[i]), 0.0, 0.0
            for t in terms:
                change = 4 * (off[t] & 1) - 2 if spin else step * (off[t] + state[i] == 1)
                cost, size = cost + change * weights[t], size + abs(change * weights[t])
            if cost < -size * 2.0**-48:
                state[i], moved = state[i] ^ 1, True
                for t in terms:
                    off[t] -= step
