"""What Pyomo's persistent interface does not look at: components that it passes over, and changes during a solve."""

from __future__ import annotations

from typing import Any

_TRANSFORMATIONS = {
    "Disjunct": "gdp.bigm",
    "Disjunction": "gdp.bigm",
    "LogicalConstraint": "core.logical_to_linear",
    "Complementarity": "mpec.simple_disjunction",
    "Arc": "network.expand_arcs",
    "DerivativeVar": "dae.finite_difference",
    "Integral": "dae.finite_difference",
}


def refuse_unknown_components(block: Any) -> None:
    """Raise IncompatibleModelError for an active component that would be left out of the solver's model."""
    from pyomo import core
    from pyomo.contrib.solver.common.util import IncompatibleModelError
    from pyomo.network import Port

    translated = core.Block, core.Constraint, core.Objective, core.SOSConstraint, core.Var
    inert = (  # these count only through the constraints and objectives that use them
        *(core.Param, core.Set, core.SetOf, core.RangeSet, core.Expression, core.ExternalFunction, core.BooleanVar),
        *(core.Suffix, core.BuildAction, core.BuildCheck, core.Connector, Port),
    )
    if isinstance(block, core.AbstractModel) and not block.is_constructed():
        raise IncompatibleModelError("an AbstractModel has no constraints yet: solve model.create_instance()")
    for kind in sorted(block.collect_ctypes(active=True, descend_into=True), key=str, reverse=True):
        if kind in translated or (issubclass(kind, inert) and kind.__name__ not in _TRANSFORMATIONS):
            continue
        for component in block.component_data_objects(kind, active=True, descend_into=True):
            known = _TRANSFORMATIONS.get(kind.__name__)
            advice = f"apply TransformationFactory({known!r}) first" if known else "transform or deactivate it"
            raise IncompatibleModelError(f"lpsolve cannot take the {kind.__name__} {component.name}: {advice}")
    for suffix in block.component_objects(core.Suffix, active=True, descend_into=True):
        if suffix.local_name == "sosno" and suffix.export_enabled() and len(suffix):
            raise IncompatibleModelError(f"lpsolve cannot take the sets in the suffix {suffix.name}: use SOSConstraint")


class ModelState:
    """What a model says at one time. Expressions are never edited in place, so they are told apart by identity."""

    def __init__(self, block: Any) -> None:
        from pyomo import core

        def active(*kinds: type) -> list[Any]:
            return list(block.component_data_objects(kinds, active=True, descend_into=True))

        formulas = active(core.Constraint, core.Objective, core.Expression)
        self._objects = [*formulas, *(each.expr for each in formulas), *active(core.SOSConstraint)]  # keeps their ids
        self._state = (
            list(map(id, self._objects)),
            [each.sense for each in active(core.Objective)],
            [(each.bounds, each.is_integer(), each.fixed, each.fixed and each.value) for each in active(core.Var)],
            [core.value(each, exception=False) for each in active(core.Param)],
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ModelState) and self._state == other._state
