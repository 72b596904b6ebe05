"""Sparse linear algebra: orderings, factorizations that can be updated, and solves that stay sparse."""

from basis.lu.dense import DenseLU, doolittle, gauss
from basis.lu.singular import SingularMatrixError
from basis.lu.sparse import LU, factor, markowitz
from basis.ordering.unsymmetric import (
    Components,
    Matching,
    Ordering,
    local_fill,
    matching,
    p3,
    p4,
    strong_components,
    tewarson,
)
from basis.scaling.scale import Scaling, scale
from basis.symmetric.cholesky import Cholesky, NotPositiveDefiniteError, SymbolicCholesky, cholesky, symbolic_cholesky
from basis.symmetric.qr import QR, least_squares, qr
from basis.symmetric.structure import (
    elimination_tree,
    level_sets,
    minimum_degree,
    nested_dissection,
    perfect_order,
    pseudo_peripheral,
)

__all__ = [
    "LU",
    "QR",
    "Cholesky",
    "Components",
    "DenseLU",
    "Matching",
    "NotPositiveDefiniteError",
    "Ordering",
    "Scaling",
    "SingularMatrixError",
    "SymbolicCholesky",
    "cholesky",
    "doolittle",
    "elimination_tree",
    "factor",
    "gauss",
    "least_squares",
    "level_sets",
    "local_fill",
    "markowitz",
    "matching",
    "minimum_degree",
    "nested_dissection",
    "p3",
    "p4",
    "perfect_order",
    "pseudo_peripheral",
    "qr",
    "scale",
    "strong_components",
    "symbolic_cholesky",
    "tewarson",
]
