"""Recovers penalised constraints from a model's couplings, never from its labels.

A penalty `price · (a·x − b)²` is a block of rank one among the couplings. Each module here finds
some such blocks, and peels them off. What is found only proposes moves: the model's own energy
stays the judge.
"""
