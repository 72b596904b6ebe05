"""Get public models, solve them, check every answer, and time it beside other solvers or an earlier run.

Exit status: 0 if every answer is right, 1 if not, 2 for bad usage or models that cannot be had,
3 if every answer is right but --compare finds a regression, 130 if interrupted.
"""

from __future__ import annotations

import argparse
import ast
import os
import sys
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from lpsolve.formats.text.atomic import check_writable
from lpsolve.options import parse_options
from netlib import baseline, report
from netlib.cases import Case, find_cases
from netlib.download import DownloadError
from netlib.generate import GenerationError, generate
from netlib.measure import OURS, Settings, measure
from netlib.solvers import PEERS
from netlib.supply import choose_integer, choose_linear, downloaded_cases

IMAGE_SUFFIXES = (".svg", ".png", ".pdf")
LONGEST_LIMIT = 1e6  # seconds: the operating system cannot wait much longer in one call


def _option(text: str) -> tuple[str, object]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected KEY=VALUE, not {text!r}")
    try:
        return name, ast.literal_eval(value)
    except (ValueError, SyntaxError):
        return name, value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m netlib", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME",
        help="sets or models, such as kennington, applied or afiro; default: netlib, or all in --data")  # fmt: skip
    add("--data", type=Path, metavar="DIR",
        help="download nothing, and take the .mps files at any depth of DIR; default: $LPSOLVE_DATA")  # fmt: skip
    add("--cache", type=Path, metavar="DIR", help="keep downloads here; default: $LPSOLVE_CACHE, or your user's cache")
    add("--mirror", metavar="URL", help="download from here; default: $LPSOLVE_MIRROR, or GitHub")
    add("--download-only", action="store_true", help="fill the cache, and solve nothing")
    add("-o", "--option", type=_option, action="append", default=[], metavar="KEY=VALUE", help="an option of lpsolve")
    add("--limit", type=float, default=Settings.limit, metavar="SECONDS", help="for each solve; default: %(default)s")
    add("--peers", action="store_true", help="also run those of highs, clp and cbc that are installed")
    add("--peer", choices=PEERS, action="append", default=[], help="also run this solver; may be repeated")
    add("--integer", action="store_true", help="keep integer columns (gap 1e-4); without --data, run everyday")
    add("--scramble", action="store_true", help="shuffle rows and columns, and rescale them by 1e-3 to 1e3")
    add("--seed", type=int, default=0, help="of --scramble; default: %(default)s")
    add("--json", type=Path, metavar="FILE", help="save the results")
    add("--compare", type=Path, metavar="FILE", help="report regressions from the results that --json saved in FILE")
    add("--plot", type=Path, metavar="FILE", help=f"draw a performance profile: {', '.join(IMAGE_SUFFIXES)}")
    return parser


def _settings(args: argparse.Namespace) -> Settings:
    if not 0 < args.limit <= LONGEST_LIMIT:
        raise ValueError(f"--limit must be positive and at most {LONGEST_LIMIT:.0f}, not {args.limit}")
    if args.seed < 0:
        raise ValueError(f"--seed must not be negative, not {args.seed}")
    options = dict(args.option)
    if "time_limit" in options:
        raise ValueError("set the time limit with --limit, so that it holds for every solver")
    parse_options(options)
    for name in args.peer:
        if not PEERS[name].is_installed():
            raise ValueError(f"--peer {name} needs {PEERS[name].source}")
    usable = {name: peer for name, peer in PEERS.items() if peer.takes_integers or not args.integer}
    if args.integer and (args.scramble or set(args.peer) - set(usable)):
        raise ValueError("--integer goes neither with --scramble, which rescales columns, nor with a peer for LPs only")
    usual = [name for name, peer in usable.items() if args.peers and peer.is_usual and peer.is_installed()]
    peers = tuple(name for name in usable if name in args.peer or name in usual)
    if args.peers and not peers:
        raise ValueError(f"--peers needs {' or '.join(peer.source for peer in PEERS.values() if peer.is_usual)}")
    repeats = 3 if peers or args.json or args.compare else 1  # where a time is to be set beside another
    return Settings(args.limit, options, peers, args.seed if args.scramble else None, repeats)


def _check_outputs(args: argparse.Namespace, settings: Settings) -> None:
    """Refuse now what would otherwise fail after the last solve."""
    for path in filter(None, (args.json, args.plot)):
        try:
            check_writable(path)
        except OSError as error:
            raise ValueError(f"cannot write {path}: {error.strerror}") from None
    if args.download_only and (args.json or args.plot or args.compare):
        raise ValueError("--download-only solves nothing, so there is nothing to save, plot or compare")
    if args.plot and args.plot.suffix.lower() not in IMAGE_SUFFIXES:
        raise ValueError(f"--plot needs a name that ends in {', '.join(IMAGE_SUFFIXES)}")
    if args.plot and not settings.peers:
        raise ValueError("--plot compares solvers: add --peers")
    if args.plot and not find_spec("matplotlib"):
        raise ValueError("--plot needs the matplotlib package")


def _cases(args: argparse.Namespace, scratch: Path) -> list[Case]:
    """Find the cases to run. A flag that speaks of the cache sets LPSOLVE_DATA aside."""
    if args.cache or args.mirror or args.download_only:
        if args.data or args.integer:
            raise ValueError("--data and --integer download nothing: drop --cache, --mirror and --download-only")
    elif folder := args.data or os.environ.get("LPSOLVE_DATA"):
        return find_cases(Path(folder), args.names, args.integer)
    if args.integer:
        return generate(choose_integer(args.names), scratch, integer=True)
    published, generated = choose_linear(args.names)
    if generated and args.download_only:
        raise ValueError(f"{generated[0].group} is generated at each run, so --download-only has nothing to get for it")
    mirror = (os.environ.get("LPSOLVE_MIRROR") or None) if args.mirror is None else args.mirror
    return downloaded_cases(published, args.cache, mirror) + generate(generated, scratch, integer=False)


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    args = parser.parse_intermixed_args(argv)
    with tempfile.TemporaryDirectory() as scratch:
        try:
            settings = _settings(args)
            _check_outputs(args, settings)
            earlier = baseline.load(args.compare) if args.compare else None
            cases = _cases(args, Path(scratch))
            if earlier and not any(case.label in earlier.runs for case in cases):
                raise ValueError(f"{args.compare} has none of the models of this run")
        except (TypeError, ValueError) as error:
            parser.error(str(error))
        except (DownloadError, GenerationError) as error:
            parser.exit(2, f"{parser.prog}: {error}\n")
        except KeyboardInterrupt:
            print("interrupted before the first solve", file=sys.stderr)
            return 130
        if args.download_only:
            return 0
        results = _run(cases, settings, earlier)
    for group, summary in report.summarize(results, settings.limit).items():
        print(report.summary_line(group, summary), *report.loss_lines(summary), sep="\n")
    if len(results) < len(cases):
        print(f"interrupted after {len(results)} of {len(cases)} models; nothing was saved")
        return 130
    has_regressed = earlier is not None and _compare(earlier, results, settings)
    if args.json:
        report.save_json(args.json, results, settings)
    if args.plot:
        report.save_profile(args.plot, results)
    if any(runs[OURS].fault for runs in results.values()):
        return 1
    return 3 if has_regressed else 0


def _run(cases: Sequence[Case], settings: Settings, earlier: baseline.Baseline | None) -> report.Results:
    results = {}
    print(report.heading(settings.peers).rstrip(), flush=True)
    try:
        for case in cases:
            runs = measure(case, settings)
            if earlier and earlier.is_slower(case.label, runs[OURS]):  # perhaps the machine was busy for a moment
                again = measure(case, settings)
                runs = again if again[OURS].fault or again[OURS].seconds < runs[OURS].seconds else runs
            results[case] = runs
            print(report.line(case, runs, settings.limit), flush=True)
    except KeyboardInterrupt:
        pass  # the models that finished are still summarized
    print()
    return results


def _compare(earlier: baseline.Baseline, results: report.Results, settings: Settings) -> bool:
    """Print the comparison, and tell whether it has a regression."""
    remarks, regressions = baseline.compare(earlier, results, report.document(results, settings))
    verdicts = [f"REGRESSION {regression}" for regression in regressions] or ["no regression"]
    print(f"\ncompared with {earlier.path}:", *remarks, *verdicts, sep="\n  ")
    return bool(regressions)
