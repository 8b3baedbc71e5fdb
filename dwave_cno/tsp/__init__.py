"""The travelling salesman problem: read it, state it as a QUBO, solve it and check the answer.

Wherever `graph` stands, a networkx `Graph` or `DiGraph`, a square matrix, an `Instance` or a
tsplib95 problem will do.
"""

from .._models.cities import Instance
from ._qubo import paper_batches, to_bqm
from ._read import read
from ._solve import Tour, decode, solve

__all__ = ["Instance", "Tour", "decode", "paper_batches", "read", "solve", "to_bqm"]
