from typing import NamedTuple

from basis.sparse.storage import Floats
from lpsolve.model import Model

class Optimality(NamedTuple):
    objective: float
    row_activity: Floats
    reduced_costs: Floats
    primal_error: float
    dual_error: float
    gap: float
    violation: float
    worst: int
    beyond_rounding: float
    objective_error: float
    doubt: tuple[int, int] | None
    largest_terms: float

class Ray(NamedTuple):
    vector: Floats
    margin: float
    error: float
    worst: int
    miss: float
    doubt: tuple[int, int] | None
    may_hold: bool

def first_crossed(model: Model) -> int: ...
def check_point(
    model: Model, x: Floats, duals: Floats, feasibility: float = 0, optimality: float = 0, clean: bool = False
) -> Optimality: ...
def check_farkas(model: Model, farkas: Floats) -> Ray: ...
def check_ray(model: Model, ray: Floats) -> Ray: ...
