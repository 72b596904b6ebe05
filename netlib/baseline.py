"""Compare a run with one that was saved earlier, and name the regressions in status, iterations and time."""

from __future__ import annotations

import json
import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from netlib.measure import OURS
from netlib.report import SHIFT, Results
from netlib.solvers import Run


@dataclass(frozen=True)
class Margin:
    """How much worse a figure of a Run may get. `shift` is added to both sides, so that small ones hardly count."""

    figure: str
    shift: float
    for_model: float
    for_set: float

    def ratio(self, before: Run, now: Run) -> float:
        return float((getattr(now, self.figure) + self.shift) / (getattr(before, self.figure) + self.shift))

    def is_exceeded(self, before: Run, now: Run) -> bool:
        return not (before.fault or now.fault) and self.ratio(before, now) > self.for_model


# Iterations repeat exactly, but any change of a rule sends a model down another path; a set's mean is much steadier.
ITERATIONS = Margin("iterations", shift=20, for_model=1.25, for_set=1.05)
# On a shared machine one time can differ by half from run to run.
SECONDS = Margin("seconds", shift=SHIFT, for_model=2, for_set=1.25)
LEAST_SET = 10  # the mean of fewer models is no steadier than one of them
CONDITIONS = ("platform", "integer", "limit", "options", "scramble_seed", "repeats")


@dataclass(frozen=True)
class Baseline:
    """lpsolve's saved runs by label, and those of the CONDITIONS that the file records."""

    path: Path
    runs: Mapping[str, Run]
    conditions: Mapping[str, Any]

    def is_slower(self, label: str, now: Run) -> bool:
        return label in self.runs and SECONDS.is_exceeded(self.runs[label], now)


def load(path: Path) -> Baseline:
    """Read what --json wrote, in this version or an earlier one."""
    try:
        document = json.loads(path.read_bytes())
        runs = {f"{model['set']}/{model['name']}": _run(model["runs"][OURS]) for model in document["models"]}
        return Baseline(path, runs, _conditions(document))
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except KeyError as error:
        problem = f"it lacks the key {error}"
    except TypeError:
        problem = "it has another layout"
    except (ValueError, OverflowError, RecursionError) as error:
        problem = str(error)
    raise ValueError(f"{path} is not a run that --json saved: {problem}")


def _run(saved: Mapping[str, Any]) -> Run:
    status = str(saved["status"])
    if saved["fault"] is not None:
        return Run(status, fault=str(saved["fault"]) or status)
    for figure in "iterations", "seconds":
        if type(saved[figure]) not in (int, float) or not 0 <= float(saved[figure]) < math.inf:
            raise ValueError(f"it has {json.dumps(saved[figure])} for {figure}")
    return Run(status, iterations=int(saved["iterations"]), seconds=saved["seconds"])


def _conditions(document: Mapping[str, Any]) -> dict[str, Any]:
    facts = {**document, **document["settings"]}
    return {key: facts[key] for key in CONDITIONS if key in facts}


def compare(baseline: Baseline, results: Results, document: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """Return remarks and regressions, a line each. `document` is this run as it would be saved."""
    conditions = _conditions(document)
    remarks = [
        f"{key} was {json.dumps(value)}, and is now {json.dumps(conditions[key])}"
        for key, value in baseline.conditions.items()
        if value != conditions[key]
    ]
    shared = [case for case in results if case.label in baseline.runs]
    if len(shared) < len(results) or len(shared) < len(baseline.runs):
        remarks.append(f"models in both runs: {len(shared)}, of {len(baseline.runs)} then and {len(results)} now")
    regressions: list[str] = []
    right: dict[str, list[tuple[Run, Run]]] = {}
    for case in shared:
        before, now = baseline.runs[case.label], results[case][OURS]
        regressions += (f"{case.label}: {change}" for change in _model_regressions(before, now))
        if before.fault and not now.fault:
            remarks.append(f"{case.label}: now right, was {before.fault}")
        elif not now.fault:
            right.setdefault(case.group, []).append((before, now))
    for group, pairs in right.items():
        means = {margin: _mean_ratio(margin, pairs) for margin in (ITERATIONS, SECONDS)}
        changes = {margin: f"{mean:.2f}x the {margin.figure}" for margin, mean in means.items()}
        remarks.append(f"{group}: {' and '.join(changes.values())}, over the {len(pairs)} right in both runs")
        if len(pairs) >= LEAST_SET:
            regressions += (f"{group}: {changes[each]} in the mean" for each in means if means[each] > each.for_set)
    return remarks, regressions


def _model_regressions(before: Run, now: Run) -> Iterator[str]:
    if not before.fault and (now.fault or now.status != before.status):
        yield f"was {before.status}, now {now.fault or now.status}"
    if ITERATIONS.is_exceeded(before, now):
        yield f"iterations rose from {before.iterations} to {now.iterations}"
    if SECONDS.is_exceeded(before, now):
        yield f"seconds rose from {before.seconds:.4f} to {now.seconds:.4f}"


def _mean_ratio(margin: Margin, pairs: Sequence[tuple[Run, Run]]) -> float:
    return statistics.geometric_mean(margin.ratio(before, now) for before, now in pairs)
