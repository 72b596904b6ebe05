/* Passes over a dense pivot row, in a portable form and an AVX2 form chosen at run time. */
#ifndef LPSOLVE_SCANS_H
#define LPSOLVE_SCANS_H
#include <string.h>
#include "basis/sparse/kernels.h"
#include "lpsolve/simplex/kernels/edge.h"

#define screen_ratios(...) DISPATCH(screen_ratios, __VA_ARGS__)
#define update_edges(...) DISPATCH(update_edges, __VA_ARGS__)
#define rank_columns(...) DISPATCH(rank_columns, __VA_ARGS__)
#define subtract_and_clear(...) DISPATCH(subtract_and_clear, __VA_ARGS__)

static inline int screen_ratios_portable(const double *row, const double *d, const signed char *move, int start,
                                         int end, double sign, double least, double bound, int *found) {
    int count = 0;
    for (int j = start; j < end; j++) {
        double rate = sign * row[j] * move[j];
        found[count] = j;
        count += (rate > least) & (d[j] * move[j] <= bound * rate);
    }
    return count;
}

static inline void subtract_and_clear_portable(double *d, double *row, double step, int n) {
    for (int j = 0; j < n; j++) {
        d[j] -= step * row[j];
        row[j] = 0;
    }
}

static inline void update_edges_portable(double *weight, const signed char *is_reference, const double *row,
                                         double *product, Edge edge, int n) {
    for (int j = 0; j < n; j++) {
        double ratio = row[j] * edge.inverse_pivot;
        double least = is_reference[j] + edge.is_reference * ratio * ratio + edge.least_weight;
        double updated = weight[j] + ratio * (ratio * edge.weight - 2 * product[j]);
        weight[j] = updated > least ? updated : least;
        product[j] = 0;
    }
}

static inline void rank_columns_portable(double *merit, const double *d, const signed char *move,
                                         const double *weight, double tolerance, int n) {
    for (int j = 0; j < n; j++) merit[j] = kept_if_above(d[j] * d[j] / weight[j], -move[j] * d[j], tolerance);
}

#ifdef HAS_AVX2_FORMS
AVX2 inline __m256d load_bytes(const signed char *bytes) {
    int packed;
    memcpy(&packed, bytes, 4);
    return _mm256_cvtepi32_pd(_mm_cvtepi8_epi32(_mm_cvtsi32_si128(packed)));
}

AVX2 void update_edges_avx2(double *weight, const signed char *is_reference, const double *row,
                            double *product, Edge edge, int n) {
    int j = 0;
    for (; j + 4 <= n; j += 4) {
        __m256d ratio = LOAD(row + j) * edge.inverse_pivot;
        __m256d least = load_bytes(is_reference + j) + edge.is_reference * ratio * ratio + edge.least_weight;
        __m256d updated = LOAD(weight + j) + ratio * (ratio * edge.weight - 2 * LOAD(product + j));
        STORE(weight + j, _mm256_max_pd(updated, least));
        STORE(product + j, _mm256_setzero_pd());
    }
    update_edges_portable(weight + j, is_reference + j, row + j, product + j, edge, n - j);
}

AVX2 void rank_columns_avx2(double *merit, const double *d, const signed char *move,
                            const double *weight, double tolerance, int n) {
    int j = 0;
    for (; j + 4 <= n; j += 4) {
        __m256d cost = LOAD(d + j);
        __m256d attracts = _mm256_cmp_pd(load_bytes(move + j) * cost, _mm256_set1_pd(-tolerance), _CMP_LT_OQ);
        STORE(merit + j, _mm256_and_pd(cost * cost / LOAD(weight + j), attracts));
    }
    rank_columns_portable(merit + j, d + j, move + j, weight + j, tolerance, n - j);
}

/* Of 32 entries. The nonzeros of a row come in clusters, and between them the other arrays need not be fetched. */
AVX2 inline int are_zero(const double *x) {
    __m256d any = LOAD(x);
    for (int p = 4; p < 32; p += 4) any = _mm256_or_pd(any, LOAD(x + p));
    return _mm256_testz_si256(_mm256_castpd_si256(any), _mm256_castpd_si256(any));
}

AVX2 int screen_ratios_avx2(const double *row, const double *d, const signed char *move, int start,
                            int end, double sign, double least, double bound, int *found) {
    __m256d signs = _mm256_set1_pd(sign), leasts = _mm256_set1_pd(least), bounds = _mm256_set1_pd(bound);
    int count = 0, j = start;
    for (; j + 32 <= end; j += 32) {
        Word passed = 0;
        if (are_zero(row + j)) continue;
        for (int p = 0; p < 32; p += 4) {
            __m256d moves = load_bytes(move + j + p);
            __m256d rate = _mm256_mul_pd(_mm256_mul_pd(signs, LOAD(row + j + p)), moves);
            __m256d near = _mm256_cmp_pd(_mm256_mul_pd(LOAD(d + j + p), moves), _mm256_mul_pd(bounds, rate), _CMP_LE_OQ);
            passed |= (Word)_mm256_movemask_pd(_mm256_and_pd(near, _mm256_cmp_pd(rate, leasts, _CMP_GT_OQ))) << p;
        }
        for (; passed; passed &= passed - 1) found[count++] = j + lowest_bit(passed);
    }
    return count + screen_ratios_portable(row, d, move, j, end, sign, least, bound, found + count);
}

AVX2 void subtract_and_clear_avx2(double *d, double *row, double step, int n) {
    __m256d steps = _mm256_set1_pd(step);
    int j = 0;
    for (; j + 32 <= n; j += 32) {
        if (are_zero(row + j)) continue;
        for (int p = j; p < j + 32; p += 4) {
            STORE(d + p, _mm256_sub_pd(LOAD(d + p), _mm256_mul_pd(steps, LOAD(row + p))));
            STORE(row + p, _mm256_setzero_pd());
        }
    }
    subtract_and_clear_portable(d + j, row + j, step, n - j);
}
#endif
#endif
