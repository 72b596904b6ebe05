"""Say why a model has no optimum: the rows and bounds that clash, or the columns that run off."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.analysis.infeasibility.conflicts import Conflict, find_conflict
from lpsolve.analysis.infeasibility.repairs import Repair, find_repair, penalties_of
from lpsolve.api.series import Allowance
from lpsolve.cli import common
from lpsolve.cli.progress import activity
from lpsolve.cli.reports import print_json
from lpsolve.control.budget import Stopped
from lpsolve.formats import write
from lpsolve.formats.models import format_to_write
from lpsolve.formats.solution.tables import aligned
from lpsolve.formats.text.errors import printable
from lpsolve.model import counted, is_discrete
from lpsolve.result import Result, Status

NOISE = 1e-12  # of a ray's largest entry: a smaller one is rounding error
ANY_GAP = 1e30  # the first feasible point shows that a bounded integer model has an optimum


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The exit codes are those of solve: 0 optimal, 3 infeasible, 4 unbounded, 5 limit reached."
    parser.add_argument("--json", action="store_true", help="print the explanation as one JSON object")
    common.add_file(parser, "-o", "--output", help="save the conflict, or the repaired model: .mps or .lp")
    common.add_progress_flag(parser)
    group = parser.add_argument_group("repairing")
    meaning = "in place of a conflict, find the least change to bounds that makes the model feasible"
    group.add_argument("--repair", action="store_true", help=meaning)
    common.add_items(group, "repair", "repair, and let the bounds of this {} move (default: all)")
    common.add_model_arguments(parser)
    common.add_solver_options(parser)


def run(arguments: argparse.Namespace) -> int:
    options, wanted = common.solver_options(arguments), common.wants_progress(arguments)
    common.check_outputs(arguments.model, arguments.output)
    format = format_to_write(arguments.output, None) if arguments.output else None
    with activity("reading", wanted):
        model = common.read_model(arguments)
    rows, columns = arguments.repair_row, arguments.repair_column
    common.check_names(model, rows, columns)
    penalties = penalties_of(model, rows, columns) if arguments.repair or rows or columns else None
    goal, allowance = "conflict" if penalties is None else "repair", Allowance(options)
    with activity("solving", wanted) as allowance.options["callback"]:
        result = allowance.solve(model, mip_absolute_gap=ANY_GAP)
    with activity(f"looking for a {goal}", wanted) as allowance.options["callback"]:
        try:
            status, message, found = _explain(result, allowance, penalties)
        except Stopped as stop:
            status, found = stop.status, None
            message = f"The model is infeasible, but the search for a {goal} ended: {status}."
    if arguments.json:
        document: dict[str, Any] = {"status": str(status), "message": message, "conflict": None}
        document[goal] = found and (_document(found) if isinstance(found, Conflict) else _repair_document(found))
        document["ray"] = _ray(result) or None
        print_json(document)
    else:
        sys.stdout.writelines(_lines(result, message, found))
    if arguments.output and found:
        write(found.model, arguments.output, format=format)
    elif arguments.output:
        common.tell(f"there is no {goal}, so {arguments.output} was not written")
    return common.exit_code(result) if status is result.status else common.EXIT_CODES[status]


def _explain(
    result: Result, allowance: Allowance, penalties: Floats | None
) -> tuple[Status, str, Conflict | Repair | None]:
    model = result.model
    if result.status is Status.OPTIMAL and is_discrete(model):
        return result.status, "Nothing to explain: the model is feasible and bounded.", None
    if result.status is Status.OPTIMAL:
        return result.status, f"Nothing to explain: the model has the optimum {result.objective:.12g}.", None
    if result.status is not Status.INFEASIBLE:
        return result.status, result.message, None
    if penalties is not None:
        if (repair := find_repair(model, penalties, allowance)) is None:
            return result.status, "The model is infeasible, and no change to the chosen bounds is enough.", None
        changes = f"{counted(len(repair.changes), 'bound')} by {repair.cost:.12g} in all"
        return result.status, f"The model is infeasible. The least change that repairs it moves {changes}.", repair
    if (found := find_conflict(model, allowance, result)) is None:
        message = "The model seems infeasible, yet is feasible in rational arithmetic: solve it with --exact."
        return Status.NUMERICAL_FAILURE, message, None
    return result.status, _verdict(found), found


def _verdict(found: Conflict) -> str:
    bounds = len(found.columns) + is_discrete(found.model) * list(found.columns.values()).count("both")
    members = [counted(len(found.rows), "row"), counted(bounds, "bound")]
    if found.integrality:
        members.append(f"the integrality of {counted(len(found.integrality), 'column')}")
    if found.model.sos:
        members.append(counted(len(found.model.sos), "special ordered set"))
    ending = (
        "Without any one, the rest can hold." if found.is_irreducible else "A limit left it open if all are needed."
    )
    return f"The model is infeasible: {', '.join(members[:-1])} and {members[-1]} clash. {ending}"


def _document(found: Conflict) -> dict[str, Any]:
    document: dict[str, Any] = {"rows": found.rows, "columns": found.columns}
    if is_discrete(found.model):
        names = found.model.col_names
        sets = [{"name": s.name, "type": s.type, "columns": [names[j] for j in s.columns]} for s in found.model.sos]
        document |= {"integrality": found.integrality, "sets": sets, "irreducible": found.is_irreducible}
    return document


def _repair_document(found: Repair) -> dict[str, Any]:
    keys = "kind", "name", "side", "old", "new"
    return {"cost": found.cost, "changes": [dict(zip(keys, change, strict=True)) for change in found.changes]}


def _ray(result: Result) -> dict[str, float]:
    """Return the columns that move along the unbounded ray with their rates, the fastest first."""
    if result.ray is None:
        return {}
    moving = np.argsort(-abs(result.ray), kind="stable")[: np.count_nonzero(abs(result.ray) > NOISE)]
    return {result.model.col_names[j]: float(result.ray[j]) for j in moving}


def _lines(result: Result, message: str, found: Conflict | Repair | None) -> Iterator[str]:
    yield f"{printable(message)}\n"
    if found:
        yield f"\n{found}\n"
    if result.ray is not None:
        costs = dict(zip(result.model.col_names, result.model.c, strict=True))
        table = [[printable(name), f"{step:+.12g}", f"{costs[name]:.12g}"] for name, step in _ray(result).items()]
        yield f"Each step changes the objective by {result.model.c @ result.ray:+.12g}, and meets no bound.\n\n"
        yield from aligned([["Column", "Step", "Cost"], *table])
