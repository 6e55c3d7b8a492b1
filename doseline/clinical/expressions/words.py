"""A simple condition in words, for the person who fills in the form."""

from collections.abc import Mapping

from doseline.clinical.expressions.syntax import Comparison, Constant, Node, Operation, Reference, names_in
from doseline.wording import listed

_VERBS = {"==": "is", "!=": "is not", "<": "is below", "<=": "is at most", ">": "is above", ">=": "is at least"}


def in_words(node: Node, labels: Mapping[str, str]) -> str | None:
    """None where words would not be plain: arithmetic, a function, or a mixture of `and` and `or`."""
    if not all(name in labels for name in names_in(node)):
        return None
    match node:
        case Reference(name):
            return f"“{labels[name]}” is Yes"
        case Operation("not", (Reference(name),)):
            return f"“{labels[name]}” is No"
        case Comparison((sign,), (Reference(name), Constant(value, written))) if not isinstance(value, bool):
            return f"“{labels[name]}” {_VERBS[sign]} {written}"
        case Operation("in", (Reference(name), *options)):
            texts = [each.written for each in options if isinstance(each, Constant)]
            return f"“{labels[name]}” is {listed(texts, 'or')}" if len(texts) == len(options) else None
        case Operation("and" | "or" as word, operands):
            other = "or" if word == "and" else "and"
            if any(isinstance(each, Operation) and each.operator == other for each in operands):
                return None
            left, right = (in_words(each, labels) for each in operands)
            return left and right and f"{left} {word} {right}"
    return None
