/* Ask Linux for huge pages under a large block. A third of reading a large file is otherwise spent on page faults. */
#ifndef LPSOLVE_PAGES_H
#define LPSOLVE_PAGES_H

#include <stddef.h>
#include <stdint.h>
#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

#define HUGE_PAGE ((size_t)2 << 20)

static inline void prefer_huge_pages(void *block, size_t size) {
#ifdef MADV_HUGEPAGE
    if (size >= HUGE_PAGE) {
        size_t before = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
        madvise((char *)block - before, before + size, MADV_HUGEPAGE); /* only advice: failure changes nothing */
    }
#endif
}

#endif
