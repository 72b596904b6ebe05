import numpy as np
import pytest
import scipy.sparse as sp

import basis
import lpsolve
from lpsolve.analysis.inspection.spikes import fill_of


def angular(transpose=False):
    """Six dense blocks and two links, shuffled. Also the block of each row and each column."""
    rng = np.random.default_rng(0)
    A = np.hstack([sp.block_diag([rng.uniform(1, 2, (8, 10)) ** 9 for _ in range(6)]).toarray(), np.ones((48, 2))])
    rows, columns = rng.permutation(48), rng.permutation(62)
    A, labels = A[rows][:, columns], [rows // 8, np.where(columns < 60, columns // 10, -1)]
    model = lpsolve.Model(1, A.T if transpose else A, 1, np.inf, name=r"$\oops{ <b>")
    return model, labels[::-1] if transpose else labels


@pytest.mark.parametrize("transpose", [False, True])
def test_shuffled_blocks_are_found(transpose):
    model, labels = angular(transpose)
    pairs = set(zip(np.concatenate(lpsolve.inspect(model).blocks), np.concatenate(labels), strict=True))
    assert len(pairs) == 7 and (-1, -1) in pairs and len({found for found, _ in pairs}) == 7


def test_sizes_ranges_and_reductions():
    A = [[1024, 1, 0], [1, 1 / 1024, 0], [0, 0, 1]]
    found = lpsolve.inspect(
        lpsolve.Model([1, 2, 0], A, [8, 0, 1], [np.inf, 5, 1], [0, -np.inf, 0], [9, np.inf, np.inf])
    )
    assert found.rows == {"free": 0, "lower": 1, "upper": 0, "both": 1, "fixed": 1}
    assert found.columns == {"free": 1, "lower": 1, "upper": 0, "both": 1, "fixed": 0}
    assert found.ranges == {"matrix": (1 / 1024, 1024), "costs": (1, 2), "rhs": (1, 8), "bounds": (9, 9)}
    assert found.scaled_ranges["matrix"] == (0.5, 1)  # max-min makes all entries 1; then the rows are weighed
    assert found.presolved.shape[0] < 3 and found.reductions["singleton rows"] >= 1
    assert found.blocks is None and not found.warnings


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"col_upper": [1, -1]}, "Bounds that no value fits: column 'C1'."),
        ({"A": [[1, 1], [0, 0]]}, "Empty rows that zero does not satisfy: row 'R1'."),
        ({"A": [[1, 1], [0, 0]], "row_lower": 0}, "Empty rows: row 'R1'."),
        ({"row_lower": [1, -np.inf]}, "Rows with no bound: row 'R1'."),
        (
            {"A": [[1, 0], [1, 0]], "sense": "max"},
            "Columns in no row that improve the objective without end: column 'C1'",
        ),
        ({"A": [[1, 0], [1, 0]]}, "Columns in no row: column 'C1'."),
        (
            {"col_upper": 1e15, "row_upper": 1e12},
            "Bounds of 1e+09 or more: column 'C0', column 'C1', row 'R0' and 1 more",
        ),
        ({"A": [[1, 1e10], [1, 1e8]]}, "Coefficients of 1e+09 or more: 1e+10 for column 'C1' in row 'R0'."),
        ({"A": [[1, 1], [-1e-12, 1]]}, "Coefficients of 1e-09 or less: -1e-12 for column 'C0' in row 'R1'."),
        ({"A": [[1, 1e8], [1e8, 1]]}, "Rows whose coefficients differ by more than 1e+07 times even after scaling"),
        ({"c": [1e-3, 1e6]}, "Costs run from 0.001 (column 'C0') to 1e+06 (column 'C1')."),
        ({"c": 0}, "All costs are zero"),
    ],
)
def test_each_warning_alone(changes, warning):
    sound = {"c": 1, "A": [[1, 1], [1, 2]], "row_lower": 1, "row_upper": np.inf}
    assert not lpsolve.inspect(lpsolve.Model(**sound)).warnings
    [found] = lpsolve.inspect(lpsolve.Model(**sound | changes)).warnings
    assert found.startswith(warning)


@pytest.mark.parametrize("seed", range(5))
def test_fill_is_that_of_dense_elimination_in_each_block(seed):
    order = basis.p4(np.eye(90) + (np.random.default_rng(seed).random((90, 90)) < 0.035))
    block = order.blocks.searchsorted(np.arange(90), "right")
    given = (order.permuted.toarray() != 0) & (block[:, None] == block)
    full = given.copy()
    for k in range(90):
        full[k + 1 :, k + 1 :] |= np.outer(full[k + 1 :, k], full[k, k + 1 :])
    assert len(order.spikes) > 8
    assert sorted(zip(*fill_of(order), strict=True)) == list(zip(*(full & ~given).nonzero(), strict=True))


def test_the_picture_tells_what_it_shows(tmp_path):
    pytest.importorskip("matplotlib")
    model, _ = angular()
    lpsolve.inspect(model).plot(tmp_path / "a.svg")
    text = (tmp_path / "a.svg").read_text()
    assert all(words in text for words in ("blocks: 6", "linking columns: 2", "Optimal basis", "Its largest block"))
    assert "<b>" not in text
    with pytest.raises(ValueError, match="must end in"):
        lpsolve.inspect(model).plot(tmp_path / "a.doc")


@pytest.mark.parametrize(("shape", "upper"), [((0, 0), 1), ((2, 0), -1)])
def test_pictures_of_next_to_nothing(shape, upper, tmp_path):
    pytest.importorskip("matplotlib")
    lpsolve.inspect(lpsolve.Model(0, np.zeros(shape), 0, upper)).plot(tmp_path / "a.PNG")
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")
