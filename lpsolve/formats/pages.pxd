cdef extern from "lpsolve/formats/pages.h" nogil:
    void prefer_huge_pages(void* block, size_t size) noexcept
