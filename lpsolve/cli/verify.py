"""Check a saved solution against a model."""

from __future__ import annotations

import argparse
import sys

from lpsolve.analysis.verification.verify import verify
from lpsolve.cli import common
from lpsolve.cli.reports import print_json, quality_line
from lpsolve.formats import read_solution
from lpsolve.formats.solution.tables import aligned
from lpsolve.formats.text.errors import printable
from lpsolve.model import is_discrete
from lpsolve.result import has_objective

TOLERANCES = [option for option in common.FLAGGED_OPTIONS if option.name.endswith("_tolerance")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Exit codes: 0 the solution proves its status, 1 it does not, 2 bad input or usage. "
        "Of an integer model, the point is checked and the bound is not."
    )
    common.add_model_arguments(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="a file that solve --output saved; - is standard input")
    parser.add_argument("--json", action="store_true", help="print the findings as one JSON object")
    for option in TOLERANCES:
        flag, meaning = f"--{option.name.replace('_', '-')}", f"{option.metadata['help']} (default: {option.default})"
        parser.add_argument(flag, type=float, default=option.default, metavar="X", help=meaning)


def run(arguments: argparse.Namespace) -> int:
    common.check_inputs(arguments.model, arguments.solution)
    model = common.read_model(arguments)
    result = read_solution(common.input_file(arguments.solution), model, limits=common.limits_of(arguments))
    found = verify(model, result, **{option.name: getattr(arguments, option.name) for option in TOLERANCES})
    if arguments.json:
        violations = [violation._asdict() for violation in found.violations]
        print_json({"status": str(result.status), **vars(found), "violations": violations})
        return int(not found.holds)
    extent = ", as far as the point goes" if is_discrete(model) and has_objective(result) else ""
    table = [["Claim", str(result.status)], ["Verified", f"yes{extent}" if found.holds else "no"]]
    table.append(["Reason", printable(found.message)])
    if found.quality:
        table.append(["Quality", quality_line(found.quality)])
    sys.stdout.writelines(aligned(table))
    if found.violations:
        worst = [[f"{size:.2g}", printable(f"{where} {what}")] for where, what, size in found.violations]
        sys.stdout.writelines(["\n", *aligned([["Size", "Violation"], *worst])])
    return int(not found.holds)
