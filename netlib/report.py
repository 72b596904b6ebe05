"""Turn runs into table lines, means and ratios, a JSON file and a performance profile."""

from __future__ import annotations

import json
import math
import platform
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeAlias

import lpsolve
from lpsolve.formats.text.atomic import replacing
from netlib.cases import Case
from netlib.measure import OURS, Settings
from netlib.solvers import Run

Runs: TypeAlias = Mapping[str, Run]  # by solver
Results: TypeAlias = Mapping[Case, Runs]

SHIFT = 0.01  # seconds added before taking logarithms, so that the smallest models do not decide the mean
FASTEST = "fastest peer"


def heading(peers: Sequence[str]) -> str:
    ours = f"{'model':24} {'status':10} {'error':>7} {'iterations':>10} {'seconds':>9}"
    columns = "".join(f" | {peer + ' its':>9} {'seconds':>9} {'ratio':>6} " for peer in peers)
    return ours + columns + (" | fastest" if len(peers) > 1 else "")


def line(case: Case, runs: Runs, limit: float) -> str:
    """Format a model's line. A ratio is our time over the peer's, and "!" marks a peer that did not solve it."""
    ours = runs[OURS]
    error = "-" if math.isnan(ours.error) else f"{ours.error:.0e}"
    text = f"{case.label:24} {ours.status:10} {error:>7} {ours.iterations:10} {ours.seconds:9.4f}"
    for name, ratio in model_ratios(runs, limit).items():
        if run := runs.get(name):
            text += f" | {run.iterations:9} {run.seconds:9.4f} {ratio:6.2f}{'!' if run.fault else ' '}"
        else:
            text += f" | {ratio:7.2f}"
    return f"{text}  FAULT: {ours.fault}" if ours.fault else text.rstrip()


def model_ratios(runs: Runs, limit: float) -> dict[str, float]:
    """Return our time over each peer's and, among several, over the fastest one's. Unsolved costs `limit`."""
    seconds = {name: limit if run.fault else run.seconds for name, run in runs.items()}
    ratios = {name: seconds[OURS] / time for name, time in seconds.items() if name != OURS}
    return ratios | ({FASTEST: max(ratios.values())} if len(ratios) > 1 else {})


def _losses(results: Results, group: str, limit: float) -> list[dict[str, Any]]:
    """List the set's models on which a peer is faster, the worst first."""
    losses: list[dict[str, Any]] = []
    for case, runs in results.items():
        ratios = model_ratios(runs, limit)
        if case.group == group and max(ratios.values(), default=0) > 1:
            peer = max(ratios, key=ratios.__getitem__)  # of equals the first, and so never FASTEST
            seconds = limit if runs[OURS].fault else runs[OURS].seconds
            losses.append({"name": case.name, "peer": peer, "ratio": ratios[peer], "seconds": seconds})
    return sorted(losses, key=lambda loss: loss["ratio"], reverse=True)


def shifted_mean(seconds: Sequence[float]) -> float:
    return math.exp(math.fsum(math.log(each + SHIFT) for each in seconds) / len(seconds)) - SHIFT


def _seconds(all_runs: Iterable[Runs], unsolved: float) -> dict[str, list[float]]:
    """Return each solver's times, model by model."""
    table: dict[str, list[float]] = {}
    for runs in all_runs:
        for name, run in runs.items():
            table.setdefault(name, []).append(unsolved if run.fault else run.seconds)
    return table


def summarize(results: Results, limit: float) -> dict[str, dict[str, Any]]:
    """Give each set's counts, shifted geometric means, ratios and losses. An unsolved model costs `limit`."""
    summaries: dict[str, dict[str, Any]] = {}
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
        summaries[group]["losses"] = _losses(results, group, limit)
    return summaries


def summary_line(group: str, summary: Mapping[str, Any]) -> str:
    models, solved = summary["models"], summary["solved"]
    parts = [f"{group}: {solved[OURS]}/{models} right", f"mean {summary['seconds'][OURS]:.4f} s"]
    for name, ratio in summary["ratios"].items():
        shortfall = f" ({solved[name]}/{models} right)" if solved.get(name, models) < models else ""
        parts.append(f"{ratio:.2f}x {name}{shortfall}")
    return ", ".join(parts)


def loss_lines(summary: Mapping[str, Any]) -> list[str]:
    if not summary["ratios"]:
        return []
    return [f"  slower than a peer on {len(summary['losses'])} of {summary['models']}"] + [
        f"    {loss['name']:20} {loss['ratio']:6.2f}x {loss['peer']:6} {loss['seconds']:9.4f} s"
        for loss in summary["losses"]
    ]


def document(results: Results, settings: Settings) -> dict[str, Any]:
    """Return the run as it is saved. Later versions read it, so a key may be added but not changed."""
    content = {
        "lpsolve": lpsolve.__version__,
        "python": platform.python_version(),
        "platform": platform.platform(),
        "integer": any(case.is_integer for case in results),
        "settings": asdict(settings),
        "sets": summarize(results, settings.limit),
        "models": [
            {
                "set": case.group,
                "name": case.name,
                "runs": {name: asdict(run) for name, run in runs.items()},
                "ratios": model_ratios(runs, settings.limit),
            }
            for case, runs in results.items()
        ],
    }
    return dict(json.loads(json.dumps(content), parse_constant=lambda _: None))  # JSON has no NaN or infinity


def save_json(path: Path, results: Results, settings: Settings) -> None:
    with replacing(path) as file:
        file.write((json.dumps(document(results, settings), indent=1) + "\n").encode())


def profile(results: Results) -> dict[str, list[float]]:
    """Return each solver's times on the models that it solved, as multiples of the best time, in rising order."""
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
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=150)
