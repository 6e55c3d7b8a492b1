"""What a statistician should know about a protocol that loads."""

from collections.abc import Iterator

from doseline.designs.base import Design, Finding, Level
from doseline.protocol.base import EventFilter
from doseline.protocol.schema import Protocol, ToxicityEndpoint
from doseline.terms import Vocabulary, term_key
from doseline.wording import listed


def check_protocol(protocol: Protocol) -> list[Finding]:
    """The findings, the most serious first."""
    of_design = protocol.design.check() if isinstance(protocol.design, Design) else []
    findings = dict.fromkeys([*of_design, *_dlt_definition(protocol), *_terms(protocol)])
    return sorted(findings, key=lambda finding: list(Level).index(finding.level))


def _dlt_definition(protocol: Protocol) -> Iterator[Finding]:
    if not protocol.dlt.events:
        yield Finding(
            Level.NOTE,
            "No DLT events are listed, so no adverse event becomes a DLT by itself. Only an adjudicated DLT counts.",
        )
    if protocol.dlt.follow_up == "calendar":
        yield Finding(
            Level.NOTE,
            "Follow-up runs by the calendar, so a patient can be counted free of DLT without having been assessed.",
        )


def _terms(protocol: Protocol) -> Iterator[Finding]:
    starter = Vocabulary()
    declared = set(map(term_key, protocol.other_terms))
    for where, rule in _rules(protocol):
        for name in rule.terms or ():
            term = starter.find(name)
            if term and rule.grade > max(term.grades):
                why = f"asks for {name} at grade {rule.grade} or worse, but its highest grade is {max(term.grades)}"
                yield Finding(Level.WARNING, f"{where} {why}, so that term can never meet it.")
            elif term or term_key(name) in declared:
                continue
            elif near := starter.nearest(name):
                yield Finding(
                    Level.WARNING,
                    f"{where} names '{name}', which is not a known term. Did you mean "
                    f"{listed((f'{other!r}' for other in near), 'or')}? If it is right, add it to 'other_terms'.",
                )
            else:
                why = "which is not on the starter list of terms, so its spelling and grades were not checked"
                yield Finding(Level.NOTE, f"{where} names '{name}', {why}.")


def _rules(protocol: Protocol) -> Iterator[tuple[str, EventFilter]]:
    yield from (("The DLT definition", rule) for rule in protocol.dlt.events)
    yield from ((f'Safety rule "{rule.name}"', rule) for rule in protocol.safety)
    yield from ((f'End point "{e.name}"', e) for e in protocol.endpoints if isinstance(e, ToxicityEndpoint))
