"""Room for the text of a large file."""

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_FromStringAndSize

from lpsolve.formats.text.pages cimport prefer_huge_pages


def unfilled(Py_ssize_t size):
    """Return a bytearray whose pages have not been touched. The caller fills it, and cuts off the rest."""
    result = PyByteArray_FromStringAndSize(NULL, size)
    prefer_huge_pages(PyByteArray_AS_STRING(result), size)
    return result
