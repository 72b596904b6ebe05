"""Solve models with lpsolve and with another solver, and say whether they agree."""

from __future__ import annotations

import argparse
import math
from collections import Counter
from typing import TYPE_CHECKING, Any

from lpsolve.cli import common
from lpsolve.cli.progress import activity
from lpsolve.cli.reports import print_json
from lpsolve.formats import read
from lpsolve.formats.text.errors import printable
from lpsolve.options import parse_options

if TYPE_CHECKING:
    from lpsolve.interfaces.comparison import Comparison

OBJECTIVE_AGREEMENT = 1e-6  # CBC reports its values to eight digits
EXIT_CODES = {"disagree": 1, "error": common.BAD_INPUT, "undecided": 5}  # the first that occurs counts
WIDTHS = (17, 17, 18, 18, 10, 8, 12, 9)  # of the cells after the model; lines are printed before all are known


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit codes: 0 all agree, 1 a disagreement, 2 bad input or usage, 5 a solver gave no answer."
    group = parser.add_argument_group("comparing")
    group.add_argument("--solver", metavar="NAME", help="PuLP's name for it, such as HiGHS or GLPK_CMD (default: CBC)")
    group.add_argument(
        "--tolerance",
        type=float,
        default=OBJECTIVE_AGREEMENT,
        metavar="X",
        help=f"largest relative difference of objectives that agree (default: {OBJECTIVE_AGREEMENT})",
    )
    group.add_argument("--json", action="store_true", help="print one JSON object rather than a table")
    common.add_progress_flag(group)
    common.add_model_arguments(parser)
    parser.add_argument("more", metavar="MODEL", nargs="*", default=[], help="further models")
    common.add_solver_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from lpsolve.interfaces.comparison import compare, find_peer

    if not 0 <= arguments.tolerance < math.inf:
        raise ValueError(f"--tolerance must be finite and at least 0, not {arguments.tolerance}")
    options, files = common.solver_options(arguments), [arguments.model, *arguments.more]
    common.check_inputs(*files)
    reading = common.reading_options(arguments)
    peer = find_peer(arguments.solver, options.get("time_limit"), parse_options(options))
    width = max(len(printable(name)) for name in ["Model", *files])
    records: list[dict[str, Any]] = []
    if not arguments.json:
        titles = ["lpsolve", peer.name, "Objective", "Its objective", "Difference", "Seconds", "Its seconds", "Outcome"]
        print(_line("Model", width, titles))
    for number, file in enumerate(files, start=1):
        try:
            with activity(f"{file} ({number} of {len(files)})", common.wants_progress(arguments)) as callback:
                model = read(common.input_file(file), **reading)
                found = compare(model, peer, arguments.tolerance, callback=callback, **options)
        except (OSError, ValueError, OverflowError) as error:
            common.tell(f"error: {common.cause_of(error, file)}")
            records.append({"file": file, "outcome": "error", "message": common.cause_of(error, file)})
            continue
        claims = {"ours": found.ours._asdict(), "theirs": found.theirs._asdict()}
        records.append({"file": file, **found._asdict(), **claims})
        if not arguments.json:
            print(*_lines(file, width, found, peer.name), sep="\n", flush=True)
    outcomes = Counter(record["outcome"] for record in records)
    if arguments.json:
        print_json({"solver": peer.name, "tolerance": arguments.tolerance, "models": records})
    else:
        print(", ".join(f"{outcome}: {count}" for outcome, count in sorted(outcomes.items())))
    return next((code for outcome, code in EXIT_CODES.items() if outcome in outcomes), 0)


def _lines(file: str, width: int, found: Comparison, peer: str) -> list[str]:
    claims = found.ours, found.theirs
    cells = [
        *(claim.status for claim in claims),
        *(_number(claim.objective, ".11g") for claim in claims),
        _number(found.difference, ".1e"),
        *(f"{claim.seconds:.3f}" for claim in claims),
        found.outcome,
    ]
    lines = [_line(file, width, cells)]
    if found.outcome != "agree":
        for name, claim in zip(("lpsolve", peer), claims, strict=True):
            judgement = "verifies" if claim.verified else "does not verify"
            lines.append(printable(f"    The answer of {name} {judgement}. {claim.evidence}"))
    return lines


def _line(file: str, width: int, cells: list[str]) -> str:
    return " ".join([printable(file).ljust(width + 1), *map(str.ljust, cells, WIDTHS)]).rstrip()


def _number(value: float | None, form: str) -> str:
    return "-" if value is None else format(value + 0.0, form)
