cdef class Arena:
    cdef void** blocks
    cdef int count, room

    cdef void* take(self, Py_ssize_t count, size_t size) except NULL nogil
    cdef int* ints(self, Py_ssize_t count) except NULL nogil
    cdef double* doubles(self, Py_ssize_t count) except NULL nogil
    cdef signed char* bytes(self, Py_ssize_t count) except NULL nogil
    cdef void* resize(self, void* block, Py_ssize_t count, size_t size) except NULL nogil
    cdef void release(self, void* block) noexcept nogil


cdef int checked_index(long long count) except -1 nogil

# The data of a contiguous NumPy array of exactly that type. The caller keeps the array alive.
cdef double* doubles_of(object array) except? NULL
cdef int* ints_of(object array) except? NULL
cdef signed char* bytes_of(object array) except? NULL

# A new NumPy array holding a copy.
cdef object double_array(const double* values, Py_ssize_t count)
cdef object int_array(const int* values, Py_ssize_t count)
cdef object byte_array(const signed char* values, Py_ssize_t count)
