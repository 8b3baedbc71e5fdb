"""The searchers of a call: every one that the plan runs, and that suits a form of the problem."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from .._call.runtime import Runtime
from .._networks.constraint.population import ConstraintPopulation
from .._networks.higher_order.term_lanes import HigherOrderPopulation
from .._networks.hopfield.annealed import AnnealedPopulation
from .._networks.hopfield.paper import PaperPopulation
from .._networks.hopfield.solo import SoloPopulation
from .._networks.hopfield.summed import SummedPopulation
from .._networks.permutation import PermutationPopulation
from .._networks.tour.population import TourPopulation
from .._plan.mechanisms import Mechanism
from .._plan.plan import Plan
from .._plan.shares import Trait
from .._portfolio.context import Context
from .._portfolio.searcher import NetworkSearcher, Searcher
from .._portfolio.selector import Member
from .._problems.forms import (
    Assignment,
    Conflicts,
    Exact,
    Form,
    HigherOrder,
    Problem,
    Quadratic,
    Route,
    Summed,
    holds,
)
from .._problems.objectives import is_flat
from .._problems.program import Program
from .._searchers.clusters.multilevel import Multilevel
from .._searchers.clusters.renormalization import GeneticRenormalization
from .._searchers.clusters.summed_multilevel import SummedMultilevel
from .._searchers.critical_path.search import CriticalPathSearch
from .._searchers.descent.conflicts import ConflictDescent
from .._searchers.descent.search import WeightedDescent, mended
from .._searchers.eax.search import EdgeAssembly
from .._searchers.highs.amounts import with_best_amounts
from .._searchers.highs.branch_and_cut import BranchAndCut
from .._searchers.highs.diving import Diving
from .._searchers.highs.large_neighbourhood_search import LargeNeighbourhoodSearch
from .._searchers.relaxation.bound import Bounding
from .._searchers.relaxation.search import Mend, RelaxationDive
from .._searchers.variable_depth import VariableDepthSearch
from .._swarm.polling import PolledSwarm
from .._swarm.population import Population
from .._swarm.swarm import Swarm
from .._tasks.task import Task
from .traits import traits_of

P = TypeVar("P")


class Lineup:
    def __init__(self, task: Task, initial: np.ndarray, plan: Plan, runtime: Runtime) -> None:
        self._task = task
        self._initial = initial
        self._plan = plan
        self._runtime = runtime

    def members(self, forms: list[Form[Problem]]) -> list[Member]:
        searchers = [searcher for form in forms for searcher in self._searchers(form)]
        searchers.sort(key=self._precedence)
        if len(searchers) == 1:
            return [Member(searchers[0])]
        traits = traits_of(forms, self._plan.shares, self._runtime.budget)
        return [Member(searcher, _as_seen_by(searcher, traits)) for searcher in searchers]

    def _searchers(self, form: Form[Problem]) -> Iterator[Searcher]:
        if holds(form, Quadratic):
            yield from self._for_quadratic(form)
        elif holds(form, Summed):
            yield self._swarm(SummedPopulation, form)
            if self._plan.runs(Mechanism.MULTILEVEL):
                yield SummedMultilevel(form, self._context())
        elif holds(form, Conflicts):
            if self._plan.runs(Mechanism.DESCENT):
                yield ConflictDescent(form, self._context())
        elif holds(form, Program):
            yield from self._for_program(form)
        elif holds(form, Exact):
            yield from self._for_highs(form)
        elif holds(form, Route):
            yield self._for_route(form)
        elif holds(form, Assignment):
            yield self._swarm(PermutationPopulation, form)
        elif holds(form, HigherOrder):
            yield self._swarm(HigherOrderPopulation, form)

    def _for_quadratic(self, form: Form[Quadratic]) -> Iterator[Searcher]:
        problem = form.problem
        settings = self._runtime.settings
        runs = self._plan.runs
        known = () if problem.ground_state is None else (problem.ground_state,)
        if settings.method == "paper":
            yield self._swarm(PaperPopulation, form)
        elif SoloPopulation.suits(problem, settings) and runs(Mechanism.SOLO):
            yield self._swarm(SoloPopulation, form, *known)
        else:
            yield self._swarm(AnnealedPopulation, form, *known)
        if problem.ordered:  # the others would not keep to the caller's batches
            return
        if runs(Mechanism.VARIABLE_DEPTH):
            yield VariableDepthSearch(form, self._context())
        if runs(Mechanism.MULTILEVEL):
            yield Multilevel(form, self._context())
        if GeneticRenormalization.suits(problem) and runs(Mechanism.RENORMALIZATION):
            yield GeneticRenormalization(form, self._context())

    def _for_program(self, form: Form[Program]) -> Iterator[Searcher]:
        program = form.problem
        runs = self._plan.runs
        networks: list[Searcher] = []
        if runs(Mechanism.EJECTION_CHAINS):
            networks.append(self._swarm(ConstraintPopulation, form))
        if WeightedDescent.suits(program) and runs(Mechanism.DESCENT):
            networks.append(WeightedDescent(form, self._context()))
        if is_flat(program):  # then descent is the better one to begin
            networks.reverse()
        yield from networks
        if CriticalPathSearch.suits(program) and runs(Mechanism.CRITICAL_PATH):
            yield CriticalPathSearch(form, self._context())
        if RelaxationDive.suits(program) and runs(Mechanism.RELAXATION):
            menders: list[Mend] = [with_best_amounts] if runs(Mechanism.LNS) else []
            yield RelaxationDive(form, self._context(), [*menders, mended])

    def _for_highs(self, form: Form[Exact]) -> Iterator[Searcher]:
        program = form.problem.program
        budget = self._runtime.budget
        runs = self._plan.runs
        if BranchAndCut.suits(program, budget) and runs(Mechanism.BRANCH_AND_CUT):
            yield BranchAndCut(form, self._context())
        if LargeNeighbourhoodSearch.suits(program) and runs(Mechanism.LNS):
            yield LargeNeighbourhoodSearch(form, self._context())
        if Diving.suits(program, budget) and runs(Mechanism.DIVING):
            yield Diving(form, self._context())
        if Bounding.suits(program) and runs(Mechanism.BOUND):
            yield Bounding(program, self._context())

    def _for_route(self, form: Form[Route]) -> Searcher:
        if EdgeAssembly.suits(form.problem) and self._plan.runs(Mechanism.EAX):
            return EdgeAssembly(form, self._context())
        return self._swarm(TourPopulation, form)

    def _swarm(
        self,
        kind: Callable[[P, list[np.ndarray], Context], Population],
        form: Form[P],
        *known: np.ndarray,
    ) -> Swarm:
        starts = [*map(form.encode, self._initial), *known]
        population = kind(form.problem, starts, self._context())
        judging = self._task.sample_seconds
        if not self._plan.runs(Mechanism.POLLING):
            return Swarm(population, form, judging)
        seconds = self._plan.shares.poll_seconds(self._task.size, judging)
        return PolledSwarm(population, form, judging, seconds)

    def _precedence(self, searcher: Searcher) -> int:
        """A dive gives the others their start. The networks follow, form by form.

        Among the networks, those go first that there is time to set up.
        """
        if isinstance(searcher, RelaxationDive) and self._plan.dives_first:
            return 0
        if not isinstance(searcher, NetworkSearcher):
            return 3
        affordable = self._plan.shares.can_set_up(
            searcher.costs.setup_seconds, self._runtime.budget
        )
        return 1 if affordable else 2

    def _context(self) -> Context:
        return Context(self._runtime, self._plan)


def _as_seen_by(searcher: Searcher, traits: Trait) -> Trait:
    if not isinstance(searcher, BranchAndCut):
        traits &= ~Trait.LATE
    if not isinstance(searcher, ConflictDescent):
        traits &= ~Trait.CONFLICTS
    return traits
