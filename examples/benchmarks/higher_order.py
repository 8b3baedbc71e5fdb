"""Polynomials, as they are and after a reduction to a BQM."""

from tqdm import tqdm

from dwave_cno import read_model

from . import Bench, Rows, cell, energies, instances, listed, polynomials, summaries, verdict


def _maxsat(bench: Bench) -> list[tuple]:
    folder = bench.data / "maxsat"
    return [
        (n, read_model(folder / f"{n}.cnf"), v) for n, v in instances.best_known(folder).items()
    ]


def against_hubo(bench: Bench) -> Rows:
    models = {
        "3-SAT, 400 at ratio 4.2": polynomials.random_sat(400, 4.2, 1),
        "3-spin glass, 50 dense": polynomials.three_spin(50, None, 1),
        "3-spin glass, 2,000 sparse": polynomials.three_spin(2000, 4000, 1),
        "3-XORSAT, 128": polynomials.xorsat(128, 1),
        **{name: model for name, model, _ in _maxsat(bench)},
        "LABS 50": polynomials.labs(50),
    }
    rows = []
    for name, model in tqdm(models.items(), leave=False):
        own = summaries(model, ["cno"], 0.2, bench.seeds)["cno"]
        peer = summaries(model, ["sample_hubo"], 2, bench.seeds)["sample_hubo"]
        row = {"Model": name, "Terms": len(model), "cno": cell(own), "sample_hubo": cell(peer)}
        rows.append(row | {"Result": verdict(own, [peer])})
    return rows


def optima(bench: Bench) -> Rows:
    native = [*_maxsat(bench), ("LABS 30", polynomials.labs(30), 59)]
    cases = [(name, "polynomial", model, 2, best) for name, model, best in native]
    cases.append(("LABS 40", "polynomial", polynomials.labs(40), 10, 108))
    for name, model, best in native:
        bqm = instances.disguised(polynomials.reduced(model), 0)
        cases.append((name, "`make_quadratic`", bqm, 4, best))
    folder = bench.data / "qoblib"
    for name in ("labs020", "labs030"):
        bqm = read_model(folder / f"{name}.qs.xz")
        cases.append((name, "QOBLIB's QUBO", bqm, 2, instances.best_known(folder)[name]))
    cases.append(("3137 × 3911", "dimod's circuit", instances.factoring(12, 3137 * 3911), 10, 0))
    return [
        {"Model": name, "As": kind, "Limit, s": limit, "Best known": f"{best:g}"}
        | {"Each run": listed(energies(model, limit, bench.seeds))}
        for name, kind, model, limit, best in tqdm(cases, leave=False)
    ]
