"""What a statistician should know about a protocol that loads."""

from collections.abc import Iterable, Iterator

from doseline.designs.base import Design, Finding, Level
from doseline.protocol.base import EventFilter
from doseline.protocol.schema import Protocol, ToxicityEndpoint
from doseline.terms import CTCAE_6, Scale, Term, is_among, merged_in_v6, scale_key, starter_terms, term_key
from doseline.vocabulary import Vocabulary, overlap
from doseline.wording import listed


def check_protocol(protocol: Protocol, scales: Iterable[Scale] = ()) -> list[Finding]:
    """The findings, the most serious first. The starter list stands in for a pinned scale that is not given."""
    known = Vocabulary((), protocol.grading, scales)
    of_design = protocol.design.check() if isinstance(protocol.design, Design) else []
    of_terms = [*_terms(protocol, known), *_look_alikes(protocol, known)]
    findings = dict.fromkeys([*of_design, *_dlt_definition(protocol), *of_terms])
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


def _terms(protocol: Protocol, known: Vocabulary) -> Iterator[Finding]:
    declared = set(map(term_key, protocol.other_terms))
    merged = {term_key(old): new for old, new in known.merged.items()}
    for where, rule in _rules(protocol):
        for name in rule.terms or ():
            if wider := merged.get(term_key(name)):
                if not is_among(wider, rule.terms or ()):
                    why = f"which {CTCAE_6} has merged into '{wider}'. Add that term, or its events will be missed"
                    yield Finding(Level.ERROR, f"{where} names '{name}', {why}.")
            elif term := known.find(name):
                yield from _grade(where, rule, term)
                yield from _other_names(where, rule, term, known)
            elif term_key(name) not in declared:
                yield _unknown(where, name, known)
    for where, name in _exempt_terms(protocol):
        if not known.find(name) and term_key(name) not in declared:
            yield _unknown(where, name, known)
    if known.missing and protocol.rule_terms:
        lacking = f"{listed(known.missing)} {'is' if len(known.missing) == 1 else 'are'} not loaded"
        yield Finding(Level.NOTE, f"{lacking}, so terms and grades were checked against the starter list.")


def _look_alikes(protocol: Protocol, known: Vocabulary) -> Iterator[Finding]:
    """A further scale may have its own name for what a rule lists, and staff can choose either."""
    keys = set(map(term_key, protocol.rule_terms))
    spellings = (name for term in starter_terms() for name in (term.name, *term.synonyms))
    names = {*protocol.rule_terms, *(name for name in spellings if term_key(name) in keys)}
    settled = set(map(term_key, (*protocol.rule_terms, *protocol.other_terms)))
    for scale in known.scales:
        if len(protocol.grading) > 1 and not scale_key(scale.name).startswith("ctcae"):
            others = (term.name for term in scale.terms if term_key(term.name) not in settled)
            if alike := [repr(other) for other in others if any(overlap(other, name) for name in names)]:
                why = "Add each to the rule that it belongs to or, if it is another event, to 'other_terms'"
                has = f"{scale.name} has terms like those in the rules, which no rule names: {listed(alike)}"
                yield Finding(Level.WARNING, f"{has}. {why}.")


def _grade(where: str, rule: EventFilter, term: Term) -> Iterator[Finding]:
    asks = f"{where} asks for {term.name} at grade {rule.grade} or worse"
    if rule.grade > max(term.grades):
        why = f"its highest grade is {max(term.grades)}, so that term can never meet it"
        yield Finding(Level.WARNING, f"{asks}, but {why}.")
    elif rule.grade not in term.grades and rule.grade > 1:  # "grade 1 or worse" is how a rule says "any grade"
        least = min(grade for grade in term.grades if grade > rule.grade)
        yield Finding(Level.NOTE, f"{asks}, but it has no grade {rule.grade}, so only grade {least} or worse meets it.")


def _other_names(where: str, rule: EventFilter, term: Term, known: Vocabulary) -> Iterator[Finding]:
    if twins := [repr(other.name) for other in known if other != term and term_key(other.name) == term_key(term.name)]:
        why = f"The scales list {listed(twins)} separately, but it is a synonym, so the rule counts it too"
        yield Finding(Level.NOTE, f"{where} names '{term.name}'. {why}.")
    narrower = [old for old, new in known.merged.items() if new == term.name and not is_among(old, rule.terms or ())]
    if narrower:
        why = "An event that was recorded under such a name before an amendment counts only if the rule names it too"
        merged = f"into which {CTCAE_6} has merged {listed(map(repr, narrower))}"
        yield Finding(Level.NOTE, f"{where} names '{term.name}', {merged}. {why}.")


def _unknown(where: str, name: str, known: Vocabulary) -> Finding:
    narrower = [old for old, new in merged_in_v6().items() if term_key(new) == term_key(name) and known.find(old)]
    near = narrower or known.nearest(name)
    if known.missing and not near:
        why = "which is not on the starter list of terms, so its spelling and grades were not checked"
        return Finding(Level.NOTE, f"{where} names '{name}', {why}.")
    lack = "a known term" if known.missing else f"a term of {listed((scale.name for scale in known.scales), 'or')}"
    hint = f" Did you mean {listed(map(repr, near), 'or')}?" if near else ""
    why = f"which is not {lack}.{hint} If it is right, add it to 'other_terms'"
    return Finding(Level.WARNING, f"{where} names '{name}', {why}.")


def _rules(protocol: Protocol) -> Iterator[tuple[str, EventFilter]]:
    yield from (("The DLT definition", rule) for rule in protocol.dlt.events)
    yield from ((f'Safety rule "{rule.name}"', rule) for rule in protocol.safety)
    yield from ((f'End point "{e.name}"', e) for e in protocol.endpoints if isinstance(e, ToxicityEndpoint))
    yield from ((f'Reporting rule "{rule.name}"', rule) for rule in protocol.expedited.rules)


def _exempt_terms(protocol: Protocol) -> Iterator[tuple[str, str]]:
    """Terms that are named to spare them a report."""
    section = protocol.expedited
    yield from ((f'Reporting rule "{rule.name}"', name) for rule in section.rules for name in rule.except_terms)
    yield from (("The list of expected events", name) for each in section.expected for name in each.terms)
