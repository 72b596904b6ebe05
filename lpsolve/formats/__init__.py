"""Files: models in MPS and LP format, bases, and solutions."""

from lpsolve.formats.basis_file import read_basis, write_basis
from lpsolve.formats.errors import FormatError, FormatWarning
from lpsolve.formats.models import read, write
from lpsolve.formats.solution import read_solution, write_solution
from lpsolve.formats.source import Limits

__all__ = [
    "FormatError",
    "FormatWarning",
    "Limits",
    "read",
    "read_basis",
    "read_solution",
    "write",
    "write_basis",
    "write_solution",
]
