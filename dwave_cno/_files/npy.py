"""A QUBO matrix saved by NumPy."""

import io

import numpy as np

from .content import Problem
from .entries import matrix_problem
from .source import Source


def read_npy(source: Source) -> Problem:
    file = io.BytesIO(source.data)
    with source.blamed(".npy"):
        header = np.lib.format.read_array_header_2_0
        if np.lib.format.read_magic(file) == (1, 0):
            header = np.lib.format.read_array_header_1_0
        shape, by_columns, dtype = header(file)
        if dtype.kind not in "biuf" or len(shape) != 2 or shape[0] != shape[1]:
            raise ValueError(f"expected a square matrix of real numbers, not {shape} of {dtype}")
        matrix = np.frombuffer(source.data, dtype, shape[0] ** 2, file.tell())
        matrix = matrix.reshape(shape, order="F" if by_columns else "C")
        if len(wrong := np.argwhere(~np.isfinite(matrix))):
            i, j = wrong[0]
            raise ValueError(f"entry ({i}, {j}) is {matrix[i, j]}")
    return matrix_problem(source, range(len(matrix)), matrix)
