"""The task of finding a short tour or path, from its distances alone."""

import numpy as np

from .._call.runtime import Runtime
from .._problems.forms import Form, Route
from .task import Task


class RouteTask(Task):
    def __init__(self, route: Route) -> None:
        self.size, self._route = len(route.distances), route

    def forms(self, runtime: Runtime) -> list[Form]:
        return [Form(self._route)]

    def energy(self, state: np.ndarray) -> float:
        distances, ends = self._route.distances, self._route.ends
        closing = ends[0][state[0]] + ends[1][state[-1]] if ends else distances[state[-1], state[0]]
        return float(distances[state[:-1], state[1:]].sum() + closing)

    def random_state(self, rng: np.random.Generator) -> np.ndarray:
        return rng.permutation(self.size)
