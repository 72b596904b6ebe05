import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

from basis.parallel import blas, blas_threads
from basis.parallel.blas import using_blas
from basis.parallel.blas_threads import LIBRARY, ThreadLimit

needs_known_blas = pytest.mark.skipif(sys.platform == "darwin", reason="threadpoolctl cannot limit Accelerate")


class Library:
    def __init__(self):
        self.num_threads, self.settings = 8, []

    def set_num_threads(self, threads):
        self.num_threads = threads
        self.settings.append(threads)


class PerThreadLibrary(Library, threading.local):
    internal_api = "mkl"


def test_limits_that_overlap_leave_the_setting_as_it_was():
    library = Library()
    limit = ThreadLimit(library)
    limit.hold(2)
    limit.hold(4)
    limit.release(2)
    limit.hold(100)
    limit.release(100)
    limit.release(4)
    assert library.settings == [2, 4, 8]


def test_a_setting_that_each_thread_has_for_itself_is_not_shared(monkeypatch):
    monkeypatch.setattr(blas_threads, "LIBRARY", library := PerThreadLibrary())

    def settings():
        with using_blas(4):
            pass
        return library.settings

    with ThreadPoolExecutor(1) as other, using_blas(2):
        assert other.submit(settings).result() == [4, 8]
    assert library.settings == [2, 8]


@needs_known_blas
def test_only_the_library_of_scipy_is_limited_and_any_thread_can_do_it():
    libraries = ThreadpoolController().select(user_api="blas").lib_controllers

    def limited():
        with using_blas(1):
            return [library.filepath for library in libraries if library.num_threads < 2]

    with threadpool_limits(2, "blas"), ThreadPoolExecutor(1) as other:
        assert limited() == other.submit(limited).result() == limited() == [LIBRARY.filepath]
        assert LIBRARY.num_threads == 2 and "numpy.libs" not in LIBRARY.filepath


@pytest.mark.parametrize(("is_limited", "expected"), [(True, [1, 2]), (False, [])])
def test_under_a_limit_a_buffer_is_mapped_for_each_caller_at_once(is_limited, expected, monkeypatch):
    monkeypatch.setattr(blas, "is_limited", lambda: is_limited)
    monkeypatch.setattr(blas, "_buffers", 0)
    monkeypatch.setattr(blas, "_map_buffers", (counts := []).append)
    for _ in range(2):
        with using_blas(), using_blas():
            pass
    assert counts == expected


def test_a_small_solve_loads_neither_threadpoolctl_nor_tqdm():
    program = (
        "import sys, lpsolve, lpsolve.cli.solve; lpsolve.solve(lpsolve.Model([1], [[1]], 1, 2));"
        "assert not {'threadpoolctl', 'tqdm'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
