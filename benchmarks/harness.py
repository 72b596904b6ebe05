"""The scripts' way to the harness in netlib/, which is not installed and so not on a script's path."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT))  # last, so that an installed lpsolve goes before the sources

from netlib.highs import load_highs, new_highs, read_into_highs, status_of  # noqa: E402
from netlib.model_files import find_models, plain_file  # noqa: E402

__all__ = ["ROOT", "find_models", "load_highs", "new_highs", "plain_file", "read_into_highs", "status_of"]
