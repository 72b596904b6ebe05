"""List the extensions: every .pyx file is one. All other metadata is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Contracting a*b+c into one rounding would make a solve's path depend on the compiler's mood.
FLAGS = ["/O2"] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-wrapv"]
CHECKED = os.environ.get("LPSOLVE_CHECKED") == "1"
SANITIZERS = ["-O1", "-g1", "-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"] if CHECKED else []
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
    "embedsignature": True,
}
JOBS = os.cpu_count() or 1

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["."],
        extra_compile_args=FLAGS + SANITIZERS,
        extra_link_args=SANITIZERS,
    )
    for package in ("basis", "lpsolve")
    for source in sorted(Path(package).rglob("*.pyx"))
]

if __name__ == "__main__":
    generated = "build/checked" if CHECKED else "build/generated"
    setup(
        ext_modules=cythonize(extensions, build_dir=generated, compiler_directives=DIRECTIVES, nthreads=JOBS),
        options={"build_ext": {"parallel": JOBS}},
    )
