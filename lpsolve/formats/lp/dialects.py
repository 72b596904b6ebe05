"""Read an LP file, with the conventions for comments that its writer may have had."""

from __future__ import annotations

import re

from lpsolve.formats.lp.reader import parse_lp
from lpsolve.formats.text.source import CODE_PAGES, Source, line_at
from lpsolve.model import Model

LP_SECTION = rb"(?i)(?<![^\r\n])[ \t]*+(subject to|such that|(st|end)[ \t]*+(?![^\r\n\\]))"
SLASH_LINE = re.compile(rb"(?<![^\r\n])[ \t]*+(/[^\r\n]*)")
NAMED_ROW = re.compile(rb"/[^\s:/*][^\s:]*+[ \t]*+:.*[<>=]")
CLOSED_EARLY = re.compile(rb"/\*.*?\*/(?!\s*(?:$|[/\\]))")  # a comment of C, and more after it
BACKSLASH_AFTER_LETTER = re.compile(rb"(?<![^\r\n])[^\\\r\n]*+(?<=[\x80-\xff])\\")


def read_lp(source: Source) -> Model:
    """Read a model in CPLEX LP format, and refuse the different format of the program lp_solve."""
    if _is_lp_solve(source):
        raise source.error(
            "this is the LP format of the program lp_solve, and lpsolve reads the CPLEX LP format; "
            "convert it with: lp_solve -parse_only MODEL.lp -wfmps MODEL.mps (some builds spell it -parse)"
        )
    _check_backslashes(source)
    _mark_slash_comments(source)
    model = parse_lp(source)
    title = re.fullmatch(r"\\ ?Problem name:(.*)|\\\* (?:Problem: )?(.*)\*\\", source.first_comment)
    if title and not model.name:
        model = model._replaced(name=(title[1] or title[2] or "").strip())
    return _with_glpk_constant(model, source)


def _is_lp_solve(source: Source) -> bool:
    """Tell the format of the program lp_solve, whose comments are those of C and whose statements end in semicolons."""
    lines = source.opening_lines()
    statements = [line.partition(b"\\")[0].partition(b"//")[0].partition(b"/*")[0].rstrip() for line in lines]
    # A name in CPLEX's format may end so too, and a long objective puts the first section beyond the sample.
    has_marks = any(line.endswith(b";") for line in statements) or b"".join(lines[:1]).startswith((b"/*", b"//"))
    return has_marks and not re.search(LP_SECTION, source.data)


def _check_backslashes(source: Source) -> None:
    """Refuse a backslash that may be the second byte of a letter, as in the code pages of East Asia."""
    if source.guess == CODE_PAGES["cp1252"] and (match := BACKSLASH_AFTER_LETTER.search(source.data)):
        cause = "a backslash may begin a comment or be half of the letter before it; --encoding names the code page"
        raise source.error(cause, line_at(source.data, match.end()))


def _mark_slash_comments(source: Source) -> None:
    """Put a backslash for the slash that opens a comment line for CBC. Solvers that sign their files write none."""
    if source.writer or b"/" not in source.data:
        return
    starts = []
    for match in SLASH_LINE.finditer(source.data):
        if NAMED_ROW.match(match[1]) or CLOSED_EARLY.match(match[1]):
            cause = (
                "CBC takes all of a line that starts with / for a comment, and others do not; start a comment with \\"
            )
            raise source.error(cause, line_at(source.data, match.end()))
        starts.append(match.start(1))
    if starts:
        message = "a line that starts with / is a comment, as it is for CBC; other solvers refuse it"
        source.note("slash", message, line_at(source.data, starts[0]))
        source.data = text = bytearray(source.data)
        for start in starts:
            text[start] = ord("\\")


def _with_glpk_constant(model: Model, source: Source) -> Model:
    """Add the objective's constant from the comment in which GLPK writes it."""
    if not source.data.startswith(b"\\* Problem: "):
        return model
    match = re.search(rb"\n\\\* constant term = (-?[0-9]{1,20}(\.[0-9]+)?(e[-+][0-9]{2})?) \*\\", source.data)
    if not match or model.offset:
        return model
    message = f"the objective's constant is {match[1].decode()}, as GLPK's comment says; other solvers ignore it"
    source.note("constant", message, line_at(source.data, match.end()))
    return model._replaced(offset=float(match[1]))
