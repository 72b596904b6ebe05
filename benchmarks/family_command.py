"""The command line of the scripts that write families of models."""

from __future__ import annotations

import argparse
import ast
import inspect
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from builder import ModelBuilder

import lpsolve

REFERENCE_SEED = 1

Family = Callable[..., ModelBuilder]  # takes a random generator, and then sizes that all have defaults


def default_sizes(family: Family) -> dict[str, object]:
    return {each.name: each.default for each in list(inspect.signature(family).parameters.values())[1:]}


def parse_size(word: str) -> tuple[str, float]:
    name, _, text = word.partition("=")
    try:
        value = ast.literal_eval(text)
    except (ValueError, SyntaxError):
        value = None
    if not isinstance(value, int | float) or value < 0:
        raise ValueError(f"{name} must be a number that is not negative, not {text!r}")
    return name, value


def choose(families: Sequence[Family], words: Sequence[str]) -> tuple[list[Family], dict[str, float]]:
    """Return the families that the words name, or else all, and the sizes that the words set."""
    by_name = {family.__name__: family for family in families}
    names = [word for word in words if "=" not in word]
    if unknown := [name for name in names if name not in by_name]:
        raise ValueError(f"there is no family {unknown[0]}; the families are {', '.join(by_name)}")
    chosen = [by_name[name] for name in names or by_name]
    sizes = dict(parse_size(word) for word in words if "=" in word)
    for family in chosen:
        if unknown := [name for name in sizes if name not in default_sizes(family)]:
            raise ValueError(f"{family.__name__} has no size {unknown[0]}; it has {', '.join(default_sizes(family))}")
    return chosen, sizes


def write_families(families: Sequence[Family], description: str) -> None:
    listing = "\n".join(
        f"  {family.__name__:14}" + " ".join(f"{name}={value}" for name, value in default_sizes(family).items())
        for family in families
    )
    parser = argparse.ArgumentParser(
        description=description, epilog=f"families and sizes:\n{listing}", formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("words", nargs="*", default=[], metavar="FAMILY | SIZE=VALUE", help="by default, all as below")
    parser.add_argument("--seed", type=int, default=REFERENCE_SEED)
    args = parser.parse_intermixed_args()
    try:
        chosen, sizes = choose(families, args.words)
    except ValueError as error:
        parser.error(str(error))
    suffix = "" if args.seed == REFERENCE_SEED and not sizes else f"-{args.seed}"  # lest a reference be taken for it
    for family in chosen:
        path = args.folder / f"{family.__name__}{suffix}.mps.gz"
        try:
            model = family(np.random.default_rng(args.seed), **sizes).model()
            args.folder.mkdir(parents=True, exist_ok=True)
            lpsolve.write(model, path, portable=False)  # the peers must get the very same rows and sense
        except (OSError, TypeError, ValueError, IndexError) as error:
            parser.exit(2, f"cannot make {path}: {error}\n")
