/* The entering column of a primal iteration. It is apart from scans.h, whose intrinsics are slow to compile,
   since every module that drives the simplex sees this type. */
#ifndef LPSOLVE_EDGE_H
#define LPSOLVE_EDGE_H
typedef struct { double inverse_pivot, weight, is_reference, least_weight; } Edge;
#endif
