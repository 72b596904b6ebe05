/* Sets of 64 indices in one word, and pairs of doubles in one register. SSE2 is part of every
   x86-64 processor, so these need no dispatch and are inlined into their callers' loops. */
#ifndef BASIS_BITS_H
#define BASIS_BITS_H
#include <math.h>
#include <stdint.h>

#define FIND_PADDING 8

typedef uint64_t Word;

#ifdef _MSC_VER
#include <intrin.h>
static inline int lowest_bit(Word w) { unsigned long b; _BitScanForward64(&b, w); return (int)b; }
static inline int highest_bit(Word w) { unsigned long b; _BitScanReverse64(&b, w); return (int)b; }
static inline void prefetch(const void *address) { (void)address; }
#else
static inline int lowest_bit(Word w) { return __builtin_ctzll(w); }
static inline int highest_bit(Word w) { return 63 - __builtin_clzll(w); }
static inline void prefetch(const void *address) { __builtin_prefetch(address); }
#endif
static inline Word bit_of(int i) { return (Word)1 << (i & 63); }

/* NaN is large here and in all the cleaning below, so that an overflow is never mistaken for a zero. */
static inline int is_large(double x, double size) { return !(fabs(x) <= size); }

#if (defined(__x86_64__) || defined(_M_X64)) && !defined(BASIS_PORTABLE)
#include <emmintrin.h>

typedef __m128d Pair; /* 64-bit allocators align every block for it */

static inline Pair zero_pair(void) { return _mm_setzero_pd(); }
static inline double first_of(Pair x) { return _mm_cvtsd_f64(x); }
static inline double second_of(Pair x) { return _mm_cvtsd_f64(_mm_unpackhi_pd(x, x)); }
static inline Pair scaled_pair(Pair x, double a) { return _mm_mul_pd(x, _mm_set1_pd(a)); }
static inline void add_pair(Pair *target, Pair x, double a) { *target = _mm_add_pd(*target, scaled_pair(x, a)); }
static inline Pair above(Pair x, double size) { return _mm_cmpnle_pd(_mm_andnot_pd(_mm_set1_pd(-0.0), x), _mm_set1_pd(size)); }
static inline int pair_exceeds(Pair x, double size) { return _mm_movemask_pd(above(x, size)) != 0; }
static inline Pair cleaned_pair(Pair x, double size) { return _mm_and_pd(x, above(x, size)); }
static inline double cleaned_double(double x, double size) { return first_of(cleaned_pair(_mm_set1_pd(x), size)); }

static inline double kept_if_above(double value, double a, double b) {
    return _mm_cvtsd_f64(_mm_and_pd(_mm_set1_pd(value), _mm_cmpgt_pd(_mm_set1_pd(a), _mm_set1_pd(b))));
}

/* Where a value that is there stands in a list. Reads up to seven entries past it. */
static inline int find_int(const int *list, int start, int wanted) {
    __m128i key = _mm_set1_epi32(wanted);
    for (;; start += 8) {
        __m128i low = _mm_cmpeq_epi32(_mm_loadu_si128((const __m128i *)(list + start)), key);
        __m128i high = _mm_cmpeq_epi32(_mm_loadu_si128((const __m128i *)(list + start + 4)), key);
        int found = _mm_movemask_epi8(_mm_packs_epi32(low, high));
        if (found) return start + (lowest_bit(found) >> 1);
    }
}

/* The upper halves of four doubles, less their signs: zero only for zeros and the least denormals. */
static inline __m128i upper_halves(const double *x) {
    __m128 halves = _mm_shuffle_ps(_mm_loadu_ps((const float *)x), _mm_loadu_ps((const float *)(x + 2)), 0xdd);
    return _mm_castps_si128(halves);
}

/* One bit for each of 16 integers that is not zero but for its sign bit. */
static inline Word nonzero_halves(__m128i a, __m128i b, __m128i c, __m128i d) {
    __m128i low = _mm_packs_epi32(_mm_add_epi32(a, a), _mm_add_epi32(b, b));
    __m128i high = _mm_packs_epi32(_mm_add_epi32(c, c), _mm_add_epi32(d, d));
    return 0xffff ^ _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_packs_epi16(low, high), _mm_setzero_si128()));
}

static inline Word nonzero_doubles(const double *x) {
    Word word = 0;
    for (int i = 0; i < 64; i += 16, x += 16)
        word |= nonzero_halves(upper_halves(x), upper_halves(x + 4), upper_halves(x + 8), upper_halves(x + 12)) << i;
    return word;
}

static inline __m128i either_half(const Pair *x) {
    __m128 low = _mm_castsi128_ps(upper_halves((const double *)x));
    __m128 high = _mm_castsi128_ps(upper_halves((const double *)(x + 2)));
    return _mm_castps_si128(_mm_or_ps(_mm_shuffle_ps(low, high, 0x88), _mm_shuffle_ps(low, high, 0xdd)));
}

static inline Word nonzero_pairs(const Pair *x) {
    Word word = 0;
    for (int i = 0; i < 64; i += 16, x += 16)
        word |= nonzero_halves(either_half(x), either_half(x + 4), either_half(x + 8), either_half(x + 12)) << i;
    return word;
}
#else
typedef struct { double first, second; } Pair;

static inline Pair zero_pair(void) { Pair x = {0, 0}; return x; }
static inline double first_of(Pair x) { return x.first; }
static inline double second_of(Pair x) { return x.second; }
static inline Pair scaled_pair(Pair x, double a) { x.first *= a; x.second *= a; return x; }
static inline int pair_exceeds(Pair x, double size) { return is_large(x.first, size) | is_large(x.second, size); }
static inline double cleaned_double(double x, double size) { return is_large(x, size) ? x : 0; }

static inline void add_pair(Pair *target, Pair x, double a) {
    target->first += x.first * a;
    target->second += x.second * a;
}

static inline Pair cleaned_pair(Pair x, double size) {
    Pair kept = {cleaned_double(x.first, size), cleaned_double(x.second, size)};
    return kept;
}

static inline double kept_if_above(double value, double a, double b) { return a > b ? value : 0; }

static inline int find_int(const int *list, int start, int wanted) {
    while (list[start] != wanted) start++;
    return start;
}

static inline Word nonzero_doubles(const double *x) {
    Word word = 0;
    for (int i = 0; i < 64; i++) word |= (Word)(x[i] != 0) << i;
    return word;
}

static inline Word nonzero_pairs(const Pair *x) {
    Word word = 0;
    for (int i = 0; i < 64; i++) word |= (Word)((x[i].first != 0) | (x[i].second != 0)) << i;
    return word;
}
#endif
#endif
