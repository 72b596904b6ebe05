"""Files: models in MPS and LP format, bases, and solutions."""

from lpsolve.formats.models import read, write
from lpsolve.formats.solution.basis_file import read_basis, write_basis
from lpsolve.formats.solution.files import read_solution, write_solution
from lpsolve.formats.text.errors import FormatError, FormatWarning
from lpsolve.formats.text.source import Limits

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
