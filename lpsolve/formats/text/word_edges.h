/* Find the words of a short line all at once, which spares a mispredicted branch for each.
   SSE2 is part of every x86-64; elsewhere every line is declined, and the caller scans it letter by letter. */
#ifndef LPSOLVE_WORD_EDGES_H
#define LPSOLVE_WORD_EDGES_H

#include <stdint.h>

#define WINDOW 64 /* bytes that must be readable at `line` */

#if defined(__SSE2__) && defined(__GNUC__) && !defined(BASIS_PORTABLE)
#include <emmintrin.h>

static inline int lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }

/* Return the position of the window's first control character, or -1 if it has none.
   Bit k of `edges` is set if a word before that position starts at k, or ends just before k. */
static inline int word_edges(const char *line, uint64_t *edges) {
    uint64_t spaces = 0, controls = 0;
    for (int k = 0; k < WINDOW; k += 16) {
        __m128i bytes = _mm_loadu_si128((const __m128i *)(line + k));
        __m128i is_control = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8(31)), bytes);
        spaces |= (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(' '))) << k;
        controls |= (uint64_t)_mm_movemask_epi8(is_control) << k;
    }
    if (!controls) return -1;
    uint64_t letters = ~spaces & ~controls & (controls - 1);
    *edges = letters ^ (letters << 1);
    return lowest_bit(controls);
}
#else
static inline int lowest_bit(uint64_t bits) {
    int k = 0;
    while (!(bits >> k & 1)) k++;
    return k;
}

static inline int word_edges(const char *line, uint64_t *edges) { return -1; }
#endif

#endif
