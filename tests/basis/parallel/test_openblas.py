import pytest

from basis.parallel import openblas
from basis.parallel.blas import using_blas
from basis.parallel.openblas import SharedBlas, shared_blas


def test_limits_that_overlap_leave_the_setting_as_it_was():
    settings = [8]
    blas = SharedBlas(lambda: settings[-1], settings.append, lambda _: None)
    first, second = blas.used(2), blas.used(4)
    first.__enter__()
    with second:
        first.__exit__(None, None, None)
        with blas.used(100):
            pass
    assert settings == [8, 2, 4, 8]


def test_the_real_library_is_limited_and_restored():
    before = shared_blas().get()
    with using_blas(1):
        assert shared_blas().get() == 1
    assert shared_blas().get() == before


@pytest.mark.parametrize(("is_limited", "expected"), [(True, [1, 2]), (False, [])])
def test_under_a_limit_the_pool_gets_a_buffer_for_each_user_at_once(is_limited, expected, monkeypatch):
    monkeypatch.setattr(openblas, "is_limited", lambda: is_limited)
    fillings = []
    blas = SharedBlas(lambda: 1, lambda _: None, fillings.append)
    for _ in range(2):
        with blas.used(1), blas.used(1):
            pass
    assert fillings == expected
