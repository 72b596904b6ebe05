"""Turn runs into table lines, means and ratios, a JSON file and a performance profile."""

from __future__ import annotations

import io
import json
import math
import os
import platform
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeAlias

import lpsolve
from netlib.cases import Case
from netlib.measure import OURS, Settings
from netlib.solvers import Run

Runs: TypeAlias = Mapping[str, Run]  # by solver
Results: TypeAlias = Mapping[Case, Runs]

SHIFT = 0.01  # seconds added before taking logarithms, so that the smallest models do not decide the mean
FASTEST = "fastest peer"


def heading(peers: Sequence[str]) -> str:
    ours = f"{'model':24} {'status':10} {'error':>7} {'iterations':>10} {'seconds':>9}"
    return ours + "".join(f" | {peer + ' its':>9} {'seconds':>9} {'ratio':>6} " for peer in peers)


def line(case: Case, runs: Runs) -> str:
    """A ratio is our time over the peer's. An exclamation mark follows a peer that did not solve the model."""
    ours = runs[OURS]
    error = "-" if math.isnan(ours.error) else f"{ours.error:.0e}"
    text = f"{case.label:24} {ours.status:10} {error:>7} {ours.iterations:10} {ours.seconds:9.4f}"
    for run in (run for name, run in runs.items() if name != OURS):
        text += f" | {run.iterations:9} {run.seconds:9.4f} {ours.seconds / run.seconds:6.2f}{'!' if run.fault else ' '}"
    return f"{text}  FAULT: {ours.fault}" if ours.fault else text.rstrip()


def shifted_mean(seconds: Sequence[float]) -> float:
    return math.exp(math.fsum(math.log(each + SHIFT) for each in seconds) / len(seconds)) - SHIFT


def _seconds(all_runs: Iterable[Runs], unsolved: float) -> dict[str, list[float]]:
    """Each solver's times, model by model."""
    table: dict[str, list[float]] = {}
    for runs in all_runs:
        for name, run in runs.items():
            table.setdefault(name, []).append(unsolved if run.fault else run.seconds)
    return table


def summarize(results: Results, limit: float) -> dict[str, dict[str, Any]]:
    """By set: the counts, each solver's shifted geometric mean, and our ratios. An unsolved model costs `limit`."""
    summaries = {}
    for group in dict.fromkeys(case.group for case in results):
        members = [runs for case, runs in results.items() if case.group == group]
        seconds = _seconds(members, limit)
        solved = {name: sum(runs[name].fault is None for runs in members) for name in seconds}
        peers = [times for name, times in seconds.items() if name != OURS]
        if len(peers) > 1:
            seconds[FASTEST] = [min(times) for times in zip(*peers, strict=True)]
        means = {name: shifted_mean(times) for name, times in seconds.items()}
        ratios = {name: means[OURS] / mean for name, mean in means.items() if name != OURS}
        summaries[group] = {"models": len(members), "solved": solved, "seconds": means, "ratios": ratios}
    return summaries


def summary_line(group: str, summary: Mapping[str, Any]) -> str:
    models, solved = summary["models"], summary["solved"]
    parts = [f"{group}: {solved[OURS]}/{models} right", f"mean {summary['seconds'][OURS]:.4f} s"]
    for name, ratio in summary["ratios"].items():
        shortfall = f" ({solved[name]}/{models} right)" if solved.get(name, models) < models else ""
        parts.append(f"{ratio:.2f}x {name}{shortfall}")
    return ", ".join(parts)


def save_json(path: Path, results: Results, settings: Settings) -> None:
    document = {
        "lpsolve": lpsolve.__version__,
        "python": platform.python_version(),
        "platform": platform.platform(),
        "settings": asdict(settings),
        "sets": summarize(results, settings.limit),
        "models": [
            {"set": case.group, "name": case.name, "runs": {name: asdict(run) for name, run in runs.items()}}
            for case, runs in results.items()
        ],
    }
    strict = json.loads(json.dumps(document), parse_constant=lambda _: None)  # JSON has no NaN or infinity
    _replace(path, (json.dumps(strict, indent=1) + "\n").encode())


def profile(results: Results) -> dict[str, list[float]]:
    """For each solver, its times on the models it solved as multiples of the best time, in rising order."""
    seconds = _seconds(results.values(), math.inf)
    best = [min(times) for times in zip(*seconds.values(), strict=True)]
    return {
        name: sorted(time / least for time, least in zip(times, best, strict=True) if time < math.inf)
        for name, times in seconds.items()
    }


def save_profile(path: Path, results: Results) -> None:
    """Plot Dolan and Moré's performance profile, in the format that the file's suffix names."""
    from matplotlib.figure import Figure

    curves = profile(results)
    right = 1.2 * max((ratios[-1] for ratios in curves.values() if ratios), default=1)
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for name, ratios in curves.items():
        shares = [count / len(results) for count in (*range(len(ratios) + 1), len(ratios))]
        axes.step([1, *ratios, right], shares, where="post", label=name, linewidth=2.2 if name == OURS else 1.2)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(1, right), ylim=(0, 1.02), xlabel="time, as a multiple of the fastest solver's")
    axes.set_ylabel(f"share of {len(results)} models solved")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix[1:].lower(), dpi=150)
    _replace(path, image.getvalue())


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
