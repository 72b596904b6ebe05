"""What presolve leaves and what it gains, beside HiGHS. Needs highspy.

python benchmarks/reductions.py sizes MODEL ...
python benchmarks/reductions.py idioms [--seed N]
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from math import inf, isclose
from pathlib import Path
from time import perf_counter

import numpy as np
import scipy.sparse as sp
from harness import load_highs
from numpy.random import Generator

import lpsolve
from basis.sparse.storage import Floats
from lpsolve import Model
from lpsolve.presolve import presolve


def compare_sizes(paths: list[Path]) -> None:
    print("| model | as given | left by lpsolve | left by HiGHS |\n| --- | --- | --- | --- |")
    for path in paths:
        model = lpsolve.read(path, relax=True)
        reduction, highs = presolve(model), load_highs(model, solver="simplex")
        ours = model if reduction is None else reduction.model
        highs.presolve()
        theirs = highs.getPresolvedLp()
        sizes = [(*model.shape, model.nonzeros), (*ours.shape, ours.nonzeros)]
        sizes.append((theirs.num_row_, theirs.num_col_, theirs.a_matrix_.start_[theirs.num_col_]))
        cells = (" / ".join(f"{count:,}" for count in size) for size in sizes)
        print(f"| {path.name.split('.')[0]} | {' | '.join(cells)} |", flush=True)


def least_deviations(expressions: sp.sparray, targets: Floats) -> Model:
    """Minimise the sum of |expressions x - targets|, with two rows for each term."""
    terms, unknowns = expressions.shape
    A = sp.bmat([[expressions, -sp.eye(terms)], [-expressions, -sp.eye(terms)]])
    return Model(np.repeat([0, 1], [unknowns, terms]), A, -inf, np.r_[targets, -targets], -inf)


def dispatch(rng: Generator, units: int = 60, hours: int = 96, pieces: int = 5) -> Model:
    """Generators with ramps, each with a quadratic cost given by its tangents."""
    size, linear, bend = (np.tile(rng.uniform(*ends, units), hours) for ends in ((50, 400), (10, 40), (2, 20)))
    load = 0.55 * size[:units].sum() * (1 + 0.35 * np.sin(np.arange(hours) / 3.8))
    n, shares = units * hours, (np.arange(pieces) + 0.5) / pieces
    balance, ramps = sp.kron(sp.eye(hours), np.ones((1, units))), sp.eye(n - units, n) - sp.eye(n - units, n, k=units)
    A = sp.bmat([[balance, None], [ramps, None], *([-sp.diags(linear + 2 * bend * s), sp.eye(n)] for s in shares)])
    lower = np.concatenate([load, -0.08 * size[units:], *(-bend * size * s**2 for s in shares)])
    upper = np.r_[load, 0.08 * size[units:], np.full(pieces * n, inf)]
    return Model(np.repeat([0, 1], n), A, lower, upper, np.repeat([0, -inf], n), np.r_[size, np.full(n, inf)])


def fixed_charge(rng: Generator, n: int = 80) -> Model:
    """The relaxation of a transport problem whose routes cost something to open."""
    amounts = np.tile(rng.integers(10, 100, n), 2)
    balance = sp.vstack([sp.kron(sp.eye(n), np.ones((1, n))), sp.kron(np.ones((1, n)), sp.eye(n))])
    most = np.minimum.outer(amounts[:n], amounts[n:]).ravel() * 1.0
    A = sp.bmat([[balance, None], [sp.eye(n * n), -sp.diags(most)]])
    costs = np.r_[rng.integers(3, 9, n * n), rng.integers(200, 800, n * n)]
    lower, upper = np.r_[amounts, np.full(n * n, -inf)], np.r_[amounts, np.zeros(n * n)]
    return Model(costs, A, lower, upper, 0, np.repeat([inf, 1], n * n))


def idioms(rng: Generator) -> Iterator[tuple[str, Model]]:
    yield "fixed-charge transport", fixed_charge(rng)
    X = rng.normal(size=(2000, 20))
    yield "least absolute deviations", least_deviations(sp.csr_array(X), X.sum(1) + rng.standard_t(3, len(X)))
    n = 4000
    smooth = sp.vstack([sp.eye(n), 3 * (sp.eye(n - 1, n) - sp.eye(n - 1, n, k=1))])
    yield "total variation", least_deviations(smooth, np.r_[rng.normal(size=n).cumsum(), np.zeros(n - 1)])
    yield "dispatch with cost curves", dispatch(rng)


def compare_idioms(seed: int) -> None:
    print("| model | rows | rows left | without presolve | with presolve | HiGHS |\n" + "| --- " * 6 + "|")
    for name, model in idioms(np.random.default_rng(seed)):
        plain, reduced = (lpsolve.solve(model, presolve=choice, threads=1) for choice in (False, True))
        highs, start = load_highs(model, solver="simplex"), perf_counter()
        highs.run()
        seconds = [*(result.stats["seconds"]["total"] for result in (plain, reduced)), perf_counter() - start]
        if not isclose(reduced.objective, highs.getInfo().objective_function_value, rel_tol=1e-7):
            raise SystemExit(f"{name}: the optima differ")
        cells = " | ".join(f"{each:.3f} s" for each in seconds)
        print(f"| {name} | {model.shape[0]:,} | {reduced.stats['presolved_rows']:,} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("sizes").add_argument("models", nargs="+", type=Path)
    commands.add_parser("idioms").add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if arguments.command == "sizes":
        compare_sizes(arguments.models)
    else:
        compare_idioms(arguments.seed)


if __name__ == "__main__":
    main()
