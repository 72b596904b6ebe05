cdef extern from "lpsolve/formats/text/pages.h" nogil:
    void prefer_huge_pages(void* block, size_t size) noexcept
