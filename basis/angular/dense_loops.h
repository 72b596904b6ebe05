/* The loops of dense.h, included once for each form of `Quad`, a vector of four doubles.
   They take four rows at a time, so that each load of the vector serves four multiplications. */
#define load FORM(load)
#define store FORM(store)
#define spread FORM(spread)
#define times FORM(times)
#define fused FORM(fused)
#define total FORM(total)

/* The product of one row with x, from column `first` on. */
KERNEL double FORM(dot)(const double *a, int first, int width, const double *x) {
    Quad sum = spread(0);
    for (int j = first; j < width; j += 4) sum = fused(load(a + j), load(x + j), sum);
    return total(sum);
}

/* The same for four rows. It runs backwards because a solve has only just stored the first entries of x. */
KERNEL void FORM(dot4)(const double *a, ptrdiff_t stride, int first, int width, const double *x, double *sums) {
    Quad s0 = spread(0), s1 = s0, s2 = s0, s3 = s0;
    for (int j = (width - 1) & ~3; j >= first; j -= 4) {
        Quad part = load(x + j);
        s0 = fused(load(a + j), part, s0);
        s1 = fused(load(a + stride + j), part, s1);
        s2 = fused(load(a + 2 * stride + j), part, s2);
        s3 = fused(load(a + 3 * stride + j), part, s3);
    }
    sums[0] = total(s0), sums[1] = total(s1), sums[2] = total(s2), sums[3] = total(s3);
}

/* Add a multiple of one row to x, from column `first` on. */
KERNEL void FORM(add)(const double *a, int first, int width, double multiple, double *x) {
    if (multiple == 0) return;
    for (int j = first; j < width; j += 4) store(x + j, fused(load(a + j), spread(multiple), load(x + j)));
}

/* The same for four rows, with the multiples sign * y. */
KERNEL void FORM(add4)(const double *a, ptrdiff_t stride, int first, int width, double sign, const double *y, double *x) {
    if (y[0] == 0 && y[1] == 0 && y[2] == 0 && y[3] == 0) return;
    Quad y0 = spread(sign * y[0]), y1 = spread(sign * y[1]), y2 = spread(sign * y[2]), y3 = spread(sign * y[3]);
    for (int j = first; j < width; j += 4) {
        Quad sum = fused(load(a + stride + j), y1, fused(load(a + j), y0, load(x + j)));
        store(x + j, fused(load(a + 3 * stride + j), y3, fused(load(a + 2 * stride + j), y2, sum)));
    }
}

KERNEL void FORM(multiply)(const double *a, ptrdiff_t stride, int rows, int width, double sign, const double *x, double *y) {
    int i = 0;
    for (double sums[4]; i + 4 <= rows; i += 4) {
        FORM(dot4)(a + i * stride, stride, 0, width, x, sums);
        for (int k = 0; k < 4; k++) y[i + k] += sign * sums[k];
    }
    for (; i < rows; i++) y[i] += sign * FORM(dot)(a + i * stride, 0, width, x);
}

KERNEL void FORM(multiply_transposed)(const double *a, ptrdiff_t stride, int rows, int width, double sign,
                                      const double *y, double *x) {
    int i = 0;
    for (; i + 4 <= rows; i += 4) FORM(add4)(a + i * stride, stride, 0, width, sign, y + i, x);
    for (; i < rows; i++) FORM(add)(a + i * stride, 0, width, sign * y[i], x);
}

KERNEL void FORM(solve)(const double *a, ptrdiff_t stride, int rows, int width, double *x) {
    int whole = rows & ~3;
    for (int i = rows - 1; i >= whole; i--) {
        const double *row = a + i * stride;
        double rest = x[i] - FORM(dot)(row, whole + 4, width, x);
        for (int j = whole + 3; j > i; j--) rest -= row[j] * x[j];
        x[i] = rest * (1 / row[i]);
    }
    for (int i = whole - 4; i >= 0; i -= 4) {
        const double *r0 = a + i * stride + i, *r1 = r0 + stride, *r2 = r1 + stride, *r3 = r2 + stride;
        double sums[4];
        FORM(dot4)(a + i * stride, stride, i + 4, width, x, sums);
        double x3 = (x[i + 3] - sums[3]) * (1 / r3[3]); /* a reciprocal need not wait for the sums */
        double x2 = (x[i + 2] - sums[2] - r2[3] * x3) * (1 / r2[2]);
        double x1 = (x[i + 1] - sums[1] - r1[3] * x3 - r1[2] * x2) * (1 / r1[1]);
        double x0 = (x[i] - sums[0] - r0[3] * x3 - r0[2] * x2 - r0[1] * x1) * (1 / r0[0]);
        x[i] = x0, x[i + 1] = x1, x[i + 2] = x2, x[i + 3] = x3;
    }
}

KERNEL void FORM(solve_transposed)(const double *a, ptrdiff_t stride, int rows, int width, double *x) {
    int whole = rows & ~3;
    for (int i = 0; i < whole; i += 4) {
        const double *r0 = a + i * stride + i, *r1 = r0 + stride, *r2 = r1 + stride, *r3 = r2 + stride;
        double x0 = x[i] * (1 / r0[0]);
        double x1 = (x[i + 1] - r0[1] * x0) * (1 / r1[1]);
        double x2 = (x[i + 2] - r0[2] * x0 - r1[2] * x1) * (1 / r2[2]);
        double x3 = (x[i + 3] - r0[3] * x0 - r1[3] * x1 - r2[3] * x2) * (1 / r3[3]);
        x[i] = x0, x[i + 1] = x1, x[i + 2] = x2, x[i + 3] = x3;
        FORM(add4)(a + i * stride, stride, i + 4, width, -1, x + i, x);
    }
    for (int i = whole; i < rows; i++) {
        const double *row = a + i * stride;
        x[i] *= 1 / row[i];
        for (int j = i + 1; j < whole + 4; j++) x[j] -= row[j] * x[i];
        FORM(add)(row, whole + 4, width, -x[i], x);
    }
}

KERNEL void FORM(rotate)(double *x, double *y, int first, int width, double c, double s) {
    Quad cosine = spread(c), sine = spread(s), minus_sine = spread(-s);
    for (int j = first & ~3; j < width; j += 4) {
        Quad p = load(x + j), q = load(y + j);
        store(x + j, fused(sine, q, times(cosine, p)));
        store(y + j, fused(minus_sine, p, times(cosine, q)));
    }
}

static const DenseKernels FORM(table) = {
    FORM(multiply), FORM(multiply_transposed), FORM(solve), FORM(solve_transposed), FORM(rotate),
};

#undef load
#undef store
#undef spread
#undef times
#undef fused
#undef total
#undef Quad
#undef FORM
#undef KERNEL
