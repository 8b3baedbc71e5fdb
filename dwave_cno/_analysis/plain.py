"""States a model for the networks that switch single neurons."""

from collections.abc import Callable

from .._problems.batches import Batches
from .._problems.forms import Form, Quadratic
from .._problems.quadratic import Model
from . import coloring
from .reduction import reduce_model


def plain_form(
    model: Model, given: Batches | None, method: str, hurried: Callable[[], bool]
) -> Form:
    if given:
        return Form(Quadratic(model, given, ordered=True))
    if method == "paper":
        return Form(Quadratic(model, Batches.from_colors(coloring.fewest(model, hurried))))
    reduction = reduce_model(model)
    core = reduction.core if reduction else model
    # Rows of equal length side by side make the kernels' loops predictable.
    problem = Quadratic(core, Batches.from_colors(coloring.first_fit(core), within=core.degrees))
    if reduction is None:
        return Form(problem)
    return Form(problem, lambda state: state[reduction.kept], reduction.expand)
