"""The networks that take turns with a stalled search, on independent sets."""

import dimod
import networkx as nx
import numpy as np
import pytest

from dwave_cno._analysis.plain import plain_form
from dwave_cno._call.runtime import Runtime
from dwave_cno._call.settings import Settings
from dwave_cno._networks.hopfield.homeostasis import explorer
from dwave_cno._plan.kinds import populate
from dwave_cno._problems.quadratic import Model
from dwave_cno._swarm.pace import Effort
from dwave_cno._swarm.swarm import Swarm


def independent_set(graph, penalty=2):
    return dimod.BQM(dict.fromkeys(graph, -1), dict.fromkeys(graph.edges, penalty), 0, "BINARY")


def runtime(**keywords):
    return Runtime(Settings.from_keywords(seed=0, num_threads=1, **keywords))


@pytest.mark.parametrize("penalty", [2, 1e4, 1e12])
@pytest.mark.parametrize("inverted", [False, True])
def test_neurons_with_many_rivals_are_favoured(penalty, inverted):
    graph = nx.gnp_random_graph(120, 0.3, seed=1)
    bqm = independent_set(graph, penalty)
    for variable in list(graph) * inverted:
        bqm.flip_variable(variable)
    population = explorer(Model.from_bqm(bqm), runtime())
    population.begin()
    population.effort = Effort(640)
    for _ in range(60):
        states, energies = population.settle(None)
    assert energies == pytest.approx(bqm.energies((states, bqm.variables)))
    chosen = [v for v, on in zip(bqm.variables, states[0], strict=True) if on != inverted]
    assert nx.is_dominating_set(graph, chosen) and not graph.subgraph(chosen).edges
    degrees = [graph.degree[i] for i in bqm.variables]
    assert np.corrcoef(degrees, population._biases[0])[0, 1] * (1 if inverted else -1) > 0.6


def test_balanced_models_and_the_callers_schedules_are_left_alone():
    sparse = Model.from_bqm(independent_set(nx.gnp_random_graph(120, 0.3, seed=1)))
    assert explorer(Model.from_bqm(dimod.generators.ran_r(1, 60, seed=0)), runtime()) is None
    assert explorer(sparse, runtime(beta_range=(1, 5))) is None
    assert explorer(sparse, runtime(num_sweeps=10)) is None


def test_they_take_turns_once_a_fresh_start_brings_nothing():
    graph = nx.gnp_random_graph(40, 0.6, seed=2)
    model, shared = Model.from_bqm(independent_set(graph)), runtime(time_limit=1e6)
    form = plain_form(model, None, "annealed", shared.clock)
    swarm = Swarm(populate(form, np.empty((0, 40)), shared)[0], form, model.energy, shared.settings)
    exploring = []
    for _ in range(100):
        swarm.step(Effort(50))
        exploring.append(swarm._running is not swarm.population)
    first = exploring.index(True)
    assert first > 2 * swarm.population.patience and not all(exploring[first:])
    largest = nx.max_weight_clique(nx.complement(graph), weight=None)[1]
    assert model.energy(swarm.best_state()) == swarm.best_energy == -largest
