"""Adverse event terms: which are known, which grades each has, and when two spellings are one term."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from importlib.resources import files

GRADES = (1, 2, 3, 4, 5)
FATAL = 5


@dataclass(frozen=True)
class Term:
    name: str
    organ_class: str = ""
    grades: tuple[int, ...] = GRADES
    synonyms: tuple[str, ...] = ()


@cache
def starter_terms() -> tuple[Term, ...]:
    """A short list of CTCAE v5.0 term names, with the grades that exist for each."""
    rows = csv.DictReader(files("doseline").joinpath("starter-terms.csv").read_text("utf-8").splitlines())
    return tuple(
        Term(
            name=row["term"],
            organ_class=row["organ_class"],
            grades=tuple(map(int, row["grades"])),
            synonyms=tuple(filter(None, row["synonyms"].split(";"))),
        )
        for row in rows
    )


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


@cache
def _synonyms() -> dict[str, str]:
    return {_plain(synonym): _plain(term.name) for term in starter_terms() for synonym in term.synonyms}


def term_key(text: str) -> str:
    """What terms are compared by: case, spacing and a known synonym make no difference."""
    plain = _plain(text)
    return _synonyms().get(plain, plain)


class Vocabulary:
    """The starter list and the terms that a protocol names."""

    def __init__(self, protocol_terms: Iterable[str] = ()) -> None:
        terms = [*map(Term, protocol_terms), *starter_terms()]
        self._terms = {term_key(term.name): term for term in terms}

    def __iter__(self) -> Iterator[Term]:
        return iter(sorted(self._terms.values(), key=lambda term: term.name))

    def find(self, text: str) -> Term | None:
        return self._terms.get(term_key(text))

    def nearest(self, text: str, among: Iterable[str] | None = None) -> list[str]:
        """The names of up to three terms that `text` may be a misspelling, a part or an extension of."""
        terms = self if among is None else filter(None, map(self.find, among))
        spellings = {_plain(name): term.name for term in terms for name in (term.name, *term.synonyms)}
        near = get_close_matches(_plain(text), spellings, n=3, cutoff=0.8)
        if words := _words(text):
            near += [name for name in spellings if words == _words(name)]
            near += [name for name in spellings if _all_among(words, _words(name)) or _all_among(_words(name), words)]
        return list(dict.fromkeys(spellings[name] for name in near))[:3]


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.casefold()))


def _all_among(words: set[str], others: set[str]) -> bool:
    """Whether each word is one of the others, or a slip of the pen away from one."""
    return bool(words) and all(word in others or get_close_matches(word, others, n=1, cutoff=0.85) for word in words)
