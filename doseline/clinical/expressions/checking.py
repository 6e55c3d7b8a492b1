"""Whether a formula makes sense of its fields. Every fault is a ValueError that is fit to show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from doseline.clinical import staging
from doseline.clinical.expressions.functions import FUNCTIONS, Kind
from doseline.clinical.expressions.syntax import Call, Comparison, Constant, Node, Operation, Reference
from doseline.wording import did_you_mean, listed


@dataclass(frozen=True)
class Type:
    kind: Kind
    choices: tuple[str, ...] = ()


Types = Mapping[str, Type]


def type_of(node: Node, types: Types) -> Type:
    match node:
        case Constant(value):
            return Type(
                Kind.YES_NO if isinstance(value, bool) else Kind.TEXT if isinstance(value, str) else Kind.NUMBER
            )
        case Reference(name):
            if name not in types:
                raise ValueError(f"'{name}' is not a field here.{_hint(name, types)}")
            return types[name]
        case Comparison(operators, operands):
            for operator, (left, right) in zip(operators, pairwise(operands), strict=True):
                _comparable(left, operator, right, types)
            return Type(Kind.YES_NO)
        case Operation("in", operands):
            for option in operands[1:]:
                _comparable(operands[0], "==", option, types)
            return Type(Kind.YES_NO)
        case Operation(operator, operands):
            kind = Kind.YES_NO if operator.isalpha() else Kind.NUMBER
            for operand in operands:
                require(operand, kind, types, f"'{operator}'")
            return Type(kind)
        case Call():
            return _result_of(node, types)


def require(node: Node, kind: Kind, types: Types, who: str) -> None:
    if (found := type_of(node, types).kind) is not kind:
        raise ValueError(f"{who} needs {kind.value}, but {_named(node)} is {found.value}.")


def _named(node: Node) -> str:
    if isinstance(node, Constant):
        return f"'{node.written}'" if isinstance(node.value, str) else node.written
    return f"'{node.name}'" if isinstance(node, Reference) else "what it is given"


def _hint(name: str, types: Types) -> str:
    if any(name in each.choices for each in types.values()):
        return f" If it is a choice, put quotes round it: '{name}'."
    return did_you_mean(name, types)


def _comparable(left: Node, operator: str, right: Node, types: Types) -> None:
    one, other = type_of(left, types), type_of(right, types)
    if one.kind is not other.kind:
        hint = " A choice is text: put quotes round it." if one.choices or other.choices else ""
        raise ValueError(
            f"The formula compares {one.kind.value} with {other.kind.value}: {_named(left)} and {_named(right)}.{hint}"
        )
    if operator not in ("==", "!=") and one.kind not in (Kind.NUMBER, Kind.DATE):
        raise ValueError(f"'{operator}' compares numbers or dates. For a choice, use == or in ['a', 'b'].")
    for field, choices, given in ((left, one.choices, right), (right, other.choices, left)):
        if choices and isinstance(given, Constant) and given.value not in choices:
            hint = did_you_mean(given.written, choices) or f" Its choices are {listed(choices)}."
            raise ValueError(f"'{given.written}' is not a choice of {_named(field)}.{hint}")


def _result_of(call: Call, types: Types) -> Type:
    name, arguments = call.function, call.arguments
    if name == "if":
        return _branches(arguments, types)
    if name == "answered":
        if len(arguments) != 1 or not isinstance(arguments[0], Reference):
            raise ValueError("Write answered(field), with the name of one field.")
        type_of(arguments[0], types)
        return Type(Kind.YES_NO)
    if name == "tnm_in":
        _check_stages(arguments, types)
        return Type(Kind.YES_NO)
    if name not in FUNCTIONS:
        known = [*FUNCTIONS, "answered", "if", "tnm_in"]
        raise ValueError(f"'{name}' is not a function.{did_you_mean(name, known) or f' There are {listed(known)}.'}")
    function = FUNCTIONS[name]
    kinds = list(function.parameters.values())
    if len(arguments) < len(kinds) - function.optional or (len(arguments) > len(kinds) and not function.repeats):
        raise ValueError(f"Write {name}({', '.join(function.parameters)}).")
    for position, argument in enumerate(arguments):
        require(argument, kinds[min(position, len(kinds) - 1)], types, f"Argument {position + 1} of {name}")
    if name == "round" and not all(isinstance(each, Constant) and each.value in range(7) for each in arguments[1:]):
        raise ValueError("The places of round must be a whole number from 0 to 6.")
    return Type(Kind.NUMBER)


def _branches(arguments: Sequence[Node], types: Types) -> Type:
    if len(arguments) != 3:
        raise ValueError("Write if(condition, value if it holds, value if it does not).")
    require(arguments[0], Kind.YES_NO, types, "Argument 1 of if")
    kind = type_of(arguments[1], types).kind
    if kind is Kind.TEXT:
        raise ValueError("'if' chooses between numbers, dates or conditions, and not between texts.")
    require(arguments[2], kind, types, "Argument 3 of if")
    return Type(kind)


def _check_stages(arguments: Sequence[Node], types: Types) -> None:
    choices = [type_of(argument, types).choices for argument in arguments[:3]]
    written = [each.written for each in arguments[3:] if isinstance(each, Constant)]
    if not written or len(written) != len(arguments) - 3 or not all(choices):
        raise ValueError("Write tnm_in(t, n, m, 'T2 N2-3 M0', ...), where t, n and m are choice fields.")
    for text in written:
        for axis, allowed, offered in zip(staging.AXES, staging.parse_combination(text), choices, strict=True):
            categories = [staging.category_of(axis, choice) for choice in offered]
            if not any(staging.allows(allowed, category) for category in categories):
                raise ValueError(f"'{text}' allows none of the choices for {axis}, which are {listed(offered)}.")
