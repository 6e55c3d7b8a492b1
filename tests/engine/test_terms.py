import pytest

from doseline.terms import Vocabulary, starter_terms, term_key


def test_case_spacing_and_synonyms_do_not_make_another_term():
    assert term_key("XEROSTOMIA") == term_key(" dry   Mouth") != term_key("Dry eye")


def test_no_two_starter_terms_share_a_name_or_synonym():
    names = [name.casefold() for term in starter_terms() for name in (term.name, *term.synonyms)]
    assert len(names) == len(set(names))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("Dysphagya", "Dysphagia"), ("Mucositis, oral", "Mucositis oral"), ("Aspration pneumonia", "Aspiration")],
)
def test_a_slip_is_traced_to_its_term(typed, meant):
    assert meant in Vocabulary().nearest(typed)


def test_an_unrelated_word_is_near_nothing():
    assert Vocabulary().nearest("Gout") == Vocabulary().nearest("") == []
