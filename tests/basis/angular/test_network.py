import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

MPIEXEC = shutil.which("mpiexec", path=os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")]))
HERE = Path(__file__).resolve().parent


@pytest.mark.skipif(not (MPIEXEC and find_spec("mpi4py")), reason="needs mpi4py and mpiexec: pip install mpi4py mpich")
def test_three_processes_share_a_basis():
    path = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), *sys.path, str(HERE.parents[2])]))
    run = subprocess.run(
        [MPIEXEC, "-n", "3", sys.executable, "-m", "mpi4py", HERE / "mpi_program.py"],
        env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1", "MPIEXEC_TIMEOUT": "280"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert run.returncode == 0, run.stderr
    assert "finished 0 1 2" in run.stdout
