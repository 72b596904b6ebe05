"""What each process runs in test_network.py. All build the same matrix, and each factors its own rows."""

import numpy as np
import pytest

from basis import angular
from tests.helpers.angular_matrices import LINKING, Angular, backward_error


def check_solves(comm, factors, made, mine):
    b = np.cos(np.arange(len(made.B)))
    x = factors.solve(b[mine])
    linking = factors.column_blocks == LINKING
    assert len({part.tobytes() for part in comm.allgather(x[linking])}) == 1
    assert backward_error(made.B, np.where(linking, x, comm.allreduce(x)), b) < 1e-14
    y = np.zeros(len(b))
    y[mine] = factors.solve(b, transpose=True)
    assert backward_error(made.B.T, comm.allreduce(y), b) < 1e-14


def start(comm, made, owner, method="qr"):
    mine = owner[made.rows] == comm.rank
    linking = np.flatnonzero(made.columns == LINKING)
    return angular.factor(made.B[mine], made.rows[mine], method=method, comm=comm, linking=linking), mine


def check_updates(comm, method, owner):
    made = Angular(0, (9, 14, 5, 11, 8))
    alone = angular.factor(made.B, made.rows)
    factors, mine = start(comm, made, np.array(owner), method)
    check_solves(comm, factors, made, mine)
    for _, j, a in made.walk(40):
        factors.replace_column(j, a[mine])
        alone.replace_column(j, a)
    check_solves(comm, factors, made, mine)
    assert factors.stats["cases"] == alone.stats["cases"] and min(alone.stats["cases"].values()) > 0
    assert factors.stats["factorizations"] == 1


def check_traffic(comm):
    """What is sent depends on the linking columns, not on the blocks' size."""
    made = Angular(1, (150, 150, 150), 4)
    factors, mine = start(comm, made, np.arange(3), "bch")
    assert factors.stats["sent"] <= 4 * 4 + 4 + 4
    for case in ("I", "II", "III", "IV", "V"):
        before = factors.stats["sent"]
        j, a = made.replace(case)
        factors.replace_column(j, a[mine])
        assert 0 < factors.stats["sent"] - before < 40
    check_solves(comm, factors, made, mine)


def check_errors_reach_everyone(comm):
    made = Angular(2, (6, 6, 6), 3)
    factors, mine = start(comm, made, np.arange(3))
    with pytest.raises(np.linalg.LinAlgError, match="singular"):
        factors.replace_column(5, made.B[mine, 6])
    with pytest.raises(ValueError, match="shape"):
        factors.solve(np.ones(7 if comm.rank == 1 else 6))
    with pytest.raises(ValueError, match="disagree"):
        factors.replace_column(comm.rank, np.ones(6))
    with pytest.raises(ValueError, match="linking must name"):
        angular.factor(made.B[mine], made.rows[mine], comm=comm, linking=[0, 1])
    check_solves(comm, factors, made, mine)
    apart = angular.factor(1e-100 * np.eye(3)[[comm.rank]], comm=comm)
    with pytest.raises(OverflowError, match="too large"):
        apart.solve([1e300 if comm.rank == 1 else 1])
    first, second = np.flatnonzero(made.columns == 2)[:2]
    made.B[:, first] = made.B[:, second]
    for method in ("qr", "bch"):
        with pytest.raises(np.linalg.LinAlgError, match="singular"):
            start(comm, made, np.arange(3), method)


if __name__ == "__main__":
    from mpi4py import MPI

    world = MPI.COMM_WORLD
    check_updates(world, "bch", [0, 1, 2, 0, 1])
    check_updates(world, "qr", [1, 1, 2, 2, 2])  # process 0 holds S alone, as in the book
    check_traffic(world)
    check_errors_reach_everyone(world)
    finished = world.gather(world.rank)
    if world.rank == 0:
        print("finished", *finished)
