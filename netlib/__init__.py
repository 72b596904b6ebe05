"""The regression suite and benchmark on public LP test sets: ``python -m netlib --help``. It is not installed."""
