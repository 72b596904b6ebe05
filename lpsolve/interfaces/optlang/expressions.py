"""Translate between optlang's symbolic expressions and the numbers that a `Mirror` holds."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from optlang import symbolics

from lpsolve.interfaces.mirror import Column


class Linear:
    """What constraints and objectives share. `_terms` and `_set_term` reach their numbers in the mirror."""

    _problem: Any
    _expression: Any
    _is_stale = False  # the mirror has changed since `_expression` was made
    _terms: Mapping[Column, float]
    _set_term: Callable[[Column, float], None]
    _load: Callable[[Any], None]
    _constant: float = 0

    def _require_linear(self, sloppy: bool) -> None:
        if not sloppy:
            parsed(self._expression)

    @property
    def problem(self) -> Any:
        return getattr(self, "_problem", None)

    @problem.setter
    def problem(self, model: Any) -> None:
        self._get_expression()
        self._problem = model

    def _get_expression(self) -> Any:
        if self._is_stale and self._problem is not None:
            terms = [symbolics.mul((symbolics.Real(value), column.owner)) for column, value in self._terms.items()]
            self._expression, self._is_stale = symbolics.add(terms) + (self._constant or 0), False
        return self._expression

    def __getstate__(self) -> dict[str, Any]:
        """Return the state of a copy, which has the expression and is in no model."""
        self._get_expression()
        return self.__dict__ | {"_problem": None, "_row": None}

    def _updated_model(self) -> Any:
        if self.problem is not None:
            self.problem.update()
        if self.problem is None:
            raise ValueError("only what is in a model has linear coefficients to get and set")
        return self.problem

    def set_linear_coefficients(self, coefficients: Mapping[Any, float]) -> None:
        require_idle(self)
        model = self._updated_model()
        self._is_stale = True
        for variable, value in coefficients.items():
            self._set_term(model._column_of(variable), value)

    def get_linear_coefficients(self, variables: Iterable[Any]) -> dict[Any, float]:
        model = self._updated_model()
        return {variable: self._terms.get(model._column_of(variable), 0.0) for variable in variables}

    def _become(self, expression: Any) -> Any:
        require_idle(self)
        if self.problem is None:
            self._expression = expression
        else:
            self._updated_model()
            self._load(expression)
        return self

    def __iadd__(self, other: Any) -> Any:
        return self._become(self._get_expression() + other)

    def __isub__(self, other: Any) -> Any:
        return self._become(self._get_expression() - other)

    def __imul__(self, other: Any) -> Any:
        return self._become(self._get_expression() * other)

    def __itruediv__(self, other: Any) -> Any:
        return self._become(self._get_expression() / other)


def require_idle(item: Any) -> None:
    """Refuse to change a variable, constraint or objective while its model is being solved."""
    if (model := getattr(item, "problem", None)) is not None:
        model._mirror._require_idle()


def parsed(expression: Any) -> tuple[dict[Any, float], float]:
    """Return the coefficient of each variable in a linear expression, and its constant."""
    terms = expression.as_coefficients_dict()
    if not all(term.is_Symbol or term.is_Number for term in terms):  # to expand is slow, and seldom needed
        terms = expression.expand().as_coefficients_dict()
    if not all(term.is_Symbol or term.is_Number for term in terms):
        raise ValueError(f"lpsolve takes linear expressions only, and {expression} is not linear")
    constant = sum(float(term * value) for term, value in terms.items() if term.is_Number)
    return {term: float(value) for term, value in terms.items() if term.is_Symbol}, constant
