"""Write a model in another format."""

from __future__ import annotations

import argparse
import sys

from lpsolve.analysis.inspection.presolving import presolved
from lpsolve.cli.common import add_model_arguments, check_outputs, read_model, tell
from lpsolve.formats import write
from lpsolve.formats.models import FORMATS, format_to_write
from lpsolve.model import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    meaning = "a name that ends in .mps or .lp, and then perhaps .gz, .bz2 or .xz; - is standard output"
    parser.add_argument("output", metavar="OUTPUT", help=meaning)
    parser.add_argument("--to", choices=FORMATS, help="the format to write (default: told by the name; mps is free)")
    meaning = "write a form that other solvers all read rightly, in which MPS negates a maximum (default: True)"
    parser.add_argument("--portable", action=argparse.BooleanOptionalAction, default=True, help=meaning)
    meaning = "write what presolve leaves: a model with the same optimum, whose rows and columns are numbered anew"
    parser.add_argument("--presolve", action="store_true", help=meaning)


def run(arguments: argparse.Namespace) -> int:
    format = format_to_write(arguments.output, arguments.to)
    if arguments.output != "-":
        check_outputs(arguments.model, arguments.output)
    output = sys.stdout.buffer if arguments.output == "-" else arguments.output
    model = read_model(arguments)
    write(_presolved(model) if arguments.presolve else model, output, format=format, portable=arguments.portable)
    return 0


def _presolved(model: Model) -> Model:
    outcome, reduction = presolved(model)
    if reduction is None:
        cause = "removes nothing" if outcome == "unchanged" else "finds signs that there is no optimum"
        tell(f"presolve {cause}, so the model is written as it is")
        return model
    return reduction.model._replaced(name=model.name, objective_name=model.objective_name)
