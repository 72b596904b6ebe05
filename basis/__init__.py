"""Sparse linear algebra: orderings, factorizations that can be updated, and solves that stay sparse."""

from basis.lu.dense import DenseLU, doolittle, gauss
from basis.lu.singular import SingularMatrixError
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

__all__ = [
    "Components",
    "DenseLU",
    "Matching",
    "Ordering",
    "SingularMatrixError",
    "doolittle",
    "gauss",
    "local_fill",
    "matching",
    "p3",
    "p4",
    "strong_components",
    "tewarson",
]
