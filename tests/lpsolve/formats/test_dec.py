import io
import json

import numpy as np
import pytest

import lpsolve
from lpsolve.cli import main
from tests.helpers.block_models import block_model

MODEL = lpsolve.Model(1, np.eye(4), 1, 2, row_names=["a", "block", "c d", "7"])


def read(text):
    return lpsolve.read_blocks(io.StringIO(text), MODEL).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "\\ made by hand\nPRESOLVED\n0\nNBLOCKS\n2\nBLOCK 0\na\nblock\nBLOCK 1\nc d\nMASTERCONSS\n7\n",
        "NBLOCKS 2 \\ two\nBLOCK 0\\first\na \\ 7\nblock\\\nBLOCK 1\nc d  \\ \\ a\nMASTERCONSS \\\\ rest\n7",
        "consdefaultmaster 1\r\nnblocks 2\r\nmastercons 7\r\nblockconss 1\r\nc d\r\nblockconss 0 block a",
        "NBLOCKS\n3\nBLOCK\n0\n a\n block\nBLOCKVARS 0\nC0\nBLOCK 1\nc d\nBLOCK 2\nLINKINGVARS\nC1\nMASTERCONSS\n7",
    ],
)
def test_forms_of_the_same_blocks(text):
    assert read(text) == [0, 0, 1, -1]


def test_a_backslash_in_a_name_is_no_comment():
    model = lpsolve.Model(1, np.eye(2), 1, 2, row_names=["a", "a\\b"])
    text = "NBLOCKS 2\nBLOCK 1 a\\b \\ a\nBLOCK 2\na\\c"
    assert lpsolve.read_blocks(io.StringIO(text), model).tolist() == [2, 1]


def test_unlisted_rows_are_linking_with_a_warning():
    with pytest.warns(lpsolve.FormatWarning, match="3 of the model's rows"):
        assert read("NBLOCKS 1\nBLOCK 1\n7") == [-1, -1, -1, 1]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("NBLOCKS 1\nBLOCK 1\nz", 3, "unknown row 'z'"),
        ("NBLOCKS 2\nBLOCK 1\na\nBLOCK 2\na", 5, "listed twice"),
        ("PRESOLVED\n1", 2, "presolved"),
        ("NBLOCKS 1\nBLOCK\na", 3, "followed by a number"),
        ("NBLOCKS 1\nBLOCK 99999999999", 2, "followed by a number"),
        ("NBLOCKS", 1, "followed by a number"),
        ("NAME plan", 1, "expected a keyword"),
        ("BLOCK 1\na", None, "no NBLOCKS"),
        ("NBLOCKS 1\nBLOCK 1\na\nBLOCK 2\n7", None, "but 2 blocks"),
        ("NBLOCKS 2\nBLOCKVARS 1\nC0", None, "but 0 blocks"),
    ],
)
def test_errors_name_the_line_and_cause(text, line, words):
    with pytest.raises(lpsolve.FormatError, match=words) as caught:
        read(text)
    assert caught.value.line == line


@pytest.mark.filterwarnings("ignore:.*minus its constant")
def test_command_line(tmp_path, capsys):
    model, labels = block_model(0, "rows")
    lpsolve.write(model, tmp_path / "plan.mps")
    model = lpsolve.read(tmp_path / "plan.mps")
    arguments = ["solve", str(tmp_path / "plan.mps"), "--json", "--blocks", str(tmp_path / "plan.dec")]
    assert main(arguments) == 2
    (tmp_path / "plan.dec").write_text("NBLOCKS 2\nBLOCK 1\nnorth")
    assert main(arguments) == 2
    assert "plan.dec, line 3: unknown row 'north'" in capsys.readouterr().err
    heads = {-1: "MASTERCONSS", 0: "BLOCK 1", 1: "BLOCK 2"}
    lines = [f"{heads[labels[int(name[1:])] // 2]}\n{name}\n" for name in model.row_names]
    (tmp_path / "plan.dec").write_text("NBLOCKS 2\n" + "".join(lines))
    assert main(arguments) == 0
    assert json.loads(capsys.readouterr().out)["stats"]["bup"]["blocks"] == 2
