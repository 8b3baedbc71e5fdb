"""Wrote `stored/second/`, when run with commit bc77cbf installed."""

import functools
import inspect
import json
import pickle
from pathlib import Path

import dimod


def models():
    dqm = dimod.DQM()
    dqm.set_linear(dqm.add_variable(3, "a"), [2, -1, 5])
    polynomial = dimod.BinaryPolynomial({"abc": -2, "a": 1}, "BINARY")
    return {"cqm": dimod.generators.random_knapsack(8, seed=1), "dqm": dqm, "poly": polynomial}


def signatures(*modules):
    found = {}
    for module in modules:
        for name in module.__all__:
            value = getattr(module, name)
            members = [f"{name}.{m}" for m in dir(value) if m[0] != "_"] * inspect.isclass(value)
            for path in (name, *members):
                member = functools.reduce(getattr, path.split("."), module)
                if inspect.isfunction(member) and member.__module__.startswith("dwave_cno"):
                    found[f"{module.__name__}:{path}"] = [
                        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
                        for p in inspect.signature(member).parameters.values()
                    ]
    return found


def flags():
    from dwave_cno._cli.entry import cli

    return {name: [f for p in c.params for f in p.opts] for name, c in cli.commands.items()}


def main():
    import dwave_cno
    from dwave_cno import distributed
    from dwave_cno._files.formats import FORMATS

    (folder := Path(__file__).parent / "stored" / "second").mkdir(exist_ok=True)
    samplers = {"cqm": dwave_cno.CNOCQMSampler(), "dqm": dwave_cno.CNODQMSampler()}
    samplers["poly"] = dwave_cno.CNOPolySampler()
    (folder / "samplers.pickle").write_bytes(pickle.dumps(samplers))
    rows = {
        kind: getattr(samplers[kind], f"sample_{kind}")(model, seed=0, num_reads=2)
        for kind, model in models().items()
    }
    for name, content in (
        ("samplesets", {k: found.to_serializable(pack_samples=False) for k, found in rows.items()}),
        ("signatures", signatures(dwave_cno, dwave_cno.tsp, distributed)),
        ("flags", flags()),
        ("names", {"formats": FORMATS, "keywords": list(samplers["cqm"].parameters)}),
    ):
        (folder / f"{name}.json").write_text(json.dumps(content) + "\n")


if __name__ == "__main__":
    main()
