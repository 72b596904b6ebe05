"""Files: models in MPS and LP format, bases, and solutions."""

from lpsolve.formats.errors import FormatError, FormatWarning
from lpsolve.formats.models import read
from lpsolve.formats.source import Limits

__all__ = ["FormatError", "FormatWarning", "Limits", "read"]
