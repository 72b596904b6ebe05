"""Read and write models: tell the format, and hand the text to its reader or take it from its writer."""

from __future__ import annotations

import math
import re
import warnings
from typing import Literal, TypeAlias, get_args

from lpsolve.formats.lp.dialects import read_lp
from lpsolve.formats.lp.writer import LpWriter
from lpsolve.formats.mps.reader import parse_mps
from lpsolve.formats.mps.writer import MpsWriter
from lpsolve.formats.portable.stand_ins import without_stand_ins
from lpsolve.formats.text.atomic import suffix_of, write_text
from lpsolve.formats.text.errors import FormatError, FormatWarning, require
from lpsolve.formats.text.naming import with_true_names
from lpsolve.formats.text.source import FileLike, Limits, Source
from lpsolve.model import Model, relaxation_of
from lpsolve.stated import with_exact_ranges

Format: TypeAlias = Literal["mps", "free-mps", "fixed-mps", "lp"]

FORMATS = get_args(Format)
LP_OPENING = rb"(?i)(/.*\n)*+(prob(lem)?\b.*\n(.*\n)?)?m(in|ax)(imi[sz]e|imum)?\b|/[*/]"


def read(
    file: FileLike,
    *,
    format: Format | None = None,
    sense: Literal["min", "max"] | None = None,
    relax: bool = False,
    encoding: str | None = None,
    limits: Limits | None = None,
) -> Model:
    r"""Read a model in MPS or CPLEX LP format.

    Format, compression and encoding are told by the content, whatever the file's name.

    Parameters
    ----------
    file : path or open file
        An open file may give text or bytes.
    format : {"mps", "free-mps", "fixed-mps", "lp"}, optional
        Read the file as this format only.
    sense : {"min", "max"}, optional
        Replaces the sense that the file states. The costs stay as they are.
    relax : bool
        Return the linear relaxation: drop integrality and sets, and let semicontinuous columns reach zero.
    encoding : str, optional
        For text that is not Unicode. By default, Windows-1252 or Shift-JIS is guessed.
    limits : lpsolve.formats.Limits, optional
        The largest file to accept.

    Raises
    ------
    FormatError
        If the file is malformed, ambiguous, beyond a limit, or has parts that are not linear.

    Warns
    -----
    FormatWarning
        Once for each convention that the file relies on and that solvers disagree about.

    Examples
    --------
    >>> import io
    >>> read(io.StringIO("Maximize\n 3 x + 2 y\nSubject To\n wood: x + y <= 4\nEnd"))
    <Model: max, 1 row, 2 columns, 2 nonzeros>
    """
    _check_format(format)
    if sense not in (None, "min", "max"):
        raise ValueError(f"sense must be 'min' or 'max', not {sense!r}")
    source = Source(file, limits, encoding)
    format = format or _detect_format(source, suffix_of(file))
    model = read_lp(source) if format == "lp" else _read_mps(source, format)
    model = with_true_names(without_stand_ins(model, source), source)
    if sense:  # a doubt about the sense, which is any note that names the flag, is now settled
        source.notes = {kind: note for kind, note in source.notes.items() if "--sense" not in kind}
        model = model._replaced(sense=sense)
    source.warn()
    return relaxation_of(model) if relax else model


def write(model: Model, file: FileLike, *, format: Format | None = None, portable: bool = True) -> None:
    """Write a model so that it reads back with the same doubles, order, names, integrality and sets.

    A path is replaced atomically, and compressed if it ends in ``.gz``, ``.bz2`` or ``.xz``.

    Parameters
    ----------
    model : Model
        The model to write.
    file : path or open file
        Where to write it.
    format : {"mps", "free-mps", "fixed-mps", "lp"}, optional
        By default the path's suffix, ``.mps`` or ``.lp``, tells it. "mps" is free MPS.
    portable : bool
        Write a file in which HiGHS, SCIP, CBC, Clp, GLPK and PuLP all find the same optimal point. In MPS, a
        maximisation becomes the minimisation of minus its objective, and the constant and ranged rows get helper
        columns. `read` undoes all that. False gives MPS with ``OBJSENSE`` and ``RANGES``, which not all of them read.

    Warns
    -----
    FormatWarning
        If names had to change for the format. Other programs see the substitutes, and `read` restores the names.
        Also if `portable` has negated the objective.

    Examples
    --------
    >>> import sys
    >>> write(Model([3, 2], [[1, 1]], -math.inf, 4, sense="max", name="plan"), sys.stdout, format="lp")
    \\Problem name: plan
    Maximize
     OBJ: + 3 C0 + 2 C1
    Subject To
     R0: + C0 + C1 <= 4
    End
    """
    require(model, Model, "model")
    format = format_to_write(file, format)
    writer = LpWriter(model, portable) if format == "lp" else MpsWriter(model, format == "fixed-mps", portable)
    write_text(file, writer.text())
    for complaint in writer.complaints():
        warnings.warn(complaint, FormatWarning, stacklevel=2)


def format_to_write(file: FileLike, format: Format | None) -> Format:
    """Return the format that is given, or else the one that the file's suffix tells."""
    _check_format(format)
    if format is None and suffix_of(file) not in (".mps", ".lp"):
        raise ValueError(f"the output's name must end in .mps or .lp, or its format be given: {', '.join(FORMATS)}")
    return format or ("lp" if suffix_of(file) == ".lp" else "mps")


def _check_format(format: str | None) -> None:
    if format is not None and format not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")


def _detect_format(source: Source, suffix: str) -> Format:
    """Tell MPS from LP format by the opening lines, and by the suffix only if those leave it open."""
    text = b"\n".join(source.opening_lines())
    if re.search(rb"(?im)^ROWS\n([NLGE][ \t]+[^ \t:<>=+-]|COLUMNS$)", text):
        return "mps"
    if re.match(rb"(?i)NAME.*\n(\d+ +){7}\d+\b", text):
        raise source.error("this is Netlib's packed MPS; expand it with the program emps, from netlib.org/lp/data")
    looks_like_lp = re.match(LP_OPENING, text) or source.data.startswith(b"\\")
    return "lp" if looks_like_lp or (suffix == ".lp" and not re.search(rb"(?im)^ROWS$", text)) else "mps"


def _read_mps(source: Source, format: Format) -> Model:
    """Read MPS in the layout that is given, or else as free format and, failing that, as fixed."""
    if format != "mps":
        return with_exact_ranges(parse_mps(source, "fixed" if format == "fixed-mps" else "free"))
    notes = dict(source.notes)
    try:
        model = parse_mps(source, "probably free")
    except FormatError as as_free:  # names with blanks, or fields left empty, need the columns of fixed format
        source.notes = notes
        try:
            model = parse_mps(source, "fixed")
        except FormatError as as_fixed:  # the reading that got further is the likelier one
            raise max(as_free, as_fixed, key=lambda error: error.line or math.inf) from None
    return with_exact_ranges(model)
