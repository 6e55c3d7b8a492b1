"""The value of a checked formula. None is "cannot be told", and follows Kleene's three-valued logic."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from doseline.clinical import staging
from doseline.clinical.expressions.functions import FUNCTIONS
from doseline.clinical.expressions.syntax import Call, Comparison, Constant, Node, Operation, Reference, Value

Known = Value | None

_LONGEST_NUMBER = 2000  # bits; computed fields that multiply one another would otherwise grow without limit
_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "not": operator.not_,
}


def evaluate(node: Node, values: Mapping[str, Known]) -> Known:
    """A field with no answer is left out of `values`. One whose answer cannot be used is there, as None."""
    if isinstance(node, Constant):
        return node.value
    if isinstance(node, Reference):
        return values.get(node.name)
    given = [evaluate(child, values) for child in (node.arguments if isinstance(node, Call) else node.operands)]
    match node:
        case Comparison(signs):
            return _all(_apply(_OPERATORS[sign], pair) for sign, pair in zip(signs, pairwise(given), strict=True))
        case Operation("and"):
            return _all(given)
        case Operation("or"):
            return _any(given)
        case Operation("in"):
            return _any(_apply(operator.eq, (given[0], option)) for option in given[1:])
        case Operation(sign):
            return _apply(_OPERATORS[sign], given)
        case Call("answered", (Reference(name),)):
            return name in values
        case Call("if"):
            return None if given[0] is None else given[1 if given[0] else 2]
        case Call("tnm_in"):
            return _any(_is_staged(given[:3], str(combination)) for combination in given[3:])
        case Call(name):
            return _apply(FUNCTIONS[name].apply, given)


def _all(truths: Iterable[Known]) -> bool | None:
    found = set(truths)
    return False if False in found else None if None in found else True


def _any(truths: Iterable[Known]) -> bool | None:
    found = set(truths)
    return True if True in found else None if None in found else False


def _apply(function: Callable[..., Any], arguments: Sequence[Known]) -> Known:
    if None in arguments:
        return None
    try:
        result = function(*arguments)
    except ZeroDivisionError:
        return None
    if isinstance(result, bool):
        return result
    number = Fraction(result)
    return number if max(abs(number.numerator), number.denominator).bit_length() <= _LONGEST_NUMBER else None


def _is_staged(choices: Sequence[Known], combination: str) -> bool | None:
    return _all(
        None if choice is None else staging.allows(allowed, staging.category_of(axis, str(choice)))
        for axis, allowed, choice in zip(staging.AXES, staging.parse_combination(combination), choices, strict=True)
    )
