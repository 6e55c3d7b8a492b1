"""The `radiotherapy` section."""

from doseline.protocol.base import Name, Section


class Constraint(Section):
    structure: Name
    metric: Name
    below: Name | None = None
    at_least: Name | None = None


class BreakLimits(Section):
    """In treatment days."""

    longest: int | None = None
    total: int | None = None
    without_medical_cause: int | None = None


class Radiotherapy(Section):
    fractions: int | None = None
    constraints: tuple[Constraint, ...] = ()
    breaks: BreakLimits = BreakLimits()
