"""Wrote `stored/third/`, when run with commit ea20191 installed."""

import json
import pickle
from pathlib import Path

import dimod
from released.write_second import flags, models, signatures

LEAP = {"bqm": "LeapHybridSampler", "cqm": "LeapHybridCQMSampler", "dqm": "LeapHybridDQMSampler"}


def leap_call(sampler, kind):
    model = models().get(kind) or dimod.generators.ran_r(1, 8, seed=0)
    return getattr(sampler, "sample" if kind == "bqm" else f"sample_{kind}")(model, 0.5, label="x")


def keys(info, prefix=""):
    """Return the keys of an `info`, with those of its parts. Searchers' names are not promised."""
    found = [prefix + key for key in info]
    for key in ("timing", "settings", "structure"):
        found += keys(info.get(key) or {}, f"{key}.") if not prefix else []
    return sorted(found)


def infos():
    import dwave_cno

    packing = dimod.cqm_to_bqm(dimod.generators.random_bin_packing(5, seed=0))[0]
    found = {
        "annealed": dwave_cno.CNOSampler().sample(packing),
        "paper": dwave_cno.CNOSampler().sample(packing, method="paper", max_iterations=2),
        "cqm": dwave_cno.CNOCQMSampler().sample_cqm(models()["cqm"]),
        "dqm": dwave_cno.CNODQMSampler().sample_dqm(models()["dqm"]),
        "poly": dwave_cno.CNOPolySampler().sample_poly(models()["poly"]),
        "tour": dwave_cno.tsp.solve([[abs(a - b) for a in range(7)] for b in range(7)]),
    }
    return {name: keys(result.info) for name, result in found.items()}


def main():
    import dwave_cno
    from dwave_cno import distributed, leap, plot
    from dwave_cno._files.formats import FORMATS

    (folder := Path(__file__).parent / "stored" / "third").mkdir(exist_ok=True)
    samplers = {kind: getattr(leap, name)() for kind, name in LEAP.items()}
    (folder / "leap.pickle").write_bytes(pickle.dumps(samplers))
    rows = {kind: leap_call(sampler, kind) for kind, sampler in samplers.items()}
    comparison = dwave_cno.compare(models(), ["cno"], time_limit=0.05, seeds=2)
    comparison.to_csv(folder / "comparison.csv"), comparison.to_json(folder / "comparison.json")
    names = {"formats": FORMATS, "keywords": list(dwave_cno.CNOSampler().parameters)}
    for name, content in (
        ("samplesets", {k: found.to_serializable(pack_samples=False) for k, found in rows.items()}),
        ("signatures", signatures(dwave_cno, dwave_cno.tsp, distributed, leap, plot)),
        ("flags", flags()),
        ("names", names | {"info": infos()}),
    ):
        (folder / f"{name}.json").write_text(json.dumps(content) + "\n")


if __name__ == "__main__":
    main()
