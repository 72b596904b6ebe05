# Limits, progress and Ctrl-C. The crossover calls a Python function, which stops it by raising.

from cpython.exc cimport PyErr_CheckSignals


cdef inline int call_poll(void* function) except -1 nogil:
    with gil:
        PyErr_CheckSignals()
        (<object>function)()
    return 0
