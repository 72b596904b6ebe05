"""The entry point that the command ``pyomo`` loads. A Pyomo that is too old for our solver must not be troubled."""

import contextlib

with contextlib.suppress(ImportError):
    from lpsolve.interfaces.pyomo import _ClassicSolver

    _ClassicSolver.records_solutions = True
