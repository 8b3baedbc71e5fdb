"""A BQM's `to_serializable()`, saved as JSON."""

import json

import dimod
import numpy as np

from .content import Problem
from .entries import entries_bqm
from .source import Source


def read_bqm_json(source: Source) -> Problem:
    content = source.text.content
    with source.blamed("dimod JSON"):
        saved = json.loads(content)
        if not isinstance(saved, dict) or saved.get("type") != "BinaryQuadraticModel":
            raise ValueError("it is not a BQM's to_serializable()")
        labels = [dimod.variables.deserialize_variable(v) for v in saved["variable_labels"]]
        linear, weights = (np.array(saved[f"{k}_biases"], float) for k in ("linear", "quadratic"))
        ends = np.array([saved["quadratic_head"], saved["quadratic_tail"]], float)
        if not len(linear) == len(labels) == len(set(labels)) or ends.shape[1:] != weights.shape:
            raise ValueError("its lists differ in length")
        if not np.isin(ends, np.arange(len(labels))).all() or (ends[0] == ends[1]).any():
            raise ValueError("a coupling does not join two of its variables")
        offset = float(saved["offset"])
        if not np.isfinite([*linear, *weights, offset]).all():
            raise ValueError("it holds a bias that is not finite")
        vartype = dimod.as_vartype(saved["variable_type"]).name
        rows, columns = (np.append(np.arange(len(labels)), end).astype(int) for end in ends)
    entries = rows, columns, np.append(linear, weights)
    return Problem(entries_bqm(source.path, labels, entries, vartype, offset))
