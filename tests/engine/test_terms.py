from collections import defaultdict

import pytest
from openpyxl import load_workbook

from doseline.terms import CTCAE_5, CTCAE_6, Scale, Term, is_among, merged_in_v6, plain, starter_terms, term_key
from doseline.vocabulary import Vocabulary
from tests.scales import OTHER, nci, nci_file, small


def under(version, *named):
    return Vocabulary(named, [f"CTCAE v{version}"], [nci("5.0"), nci("6.0")])


def names(terms):
    return [term.name for term in terms]


def test_case_spacing_spelling_and_synonyms_do_not_make_another_term():
    assert term_key("XEROSTOMIA") == term_key(" dry   Mouth") != term_key("Dry eye")
    assert term_key("Rash maculo–papular") == term_key("Rash maculo-papular")
    assert term_key("Tumour haemorrhage") == term_key("Tumor hemorrhage")
    assert term_key("Oesophageal stricture") == term_key("Esophageal stenosis")


def test_no_two_starter_terms_share_a_name_or_synonym():
    spellings = [plain(name) for term in starter_terms() for name in (term.name, *term.synonyms)]
    assert len(spellings) == len(set(spellings))


def test_the_starter_list_has_the_names_classes_and_grades_of_ctcae_5():
    def facts(terms):
        return {(term.name, term.organ_class, term.grades) for term in terms}

    assert facts(starter_terms()) - facts(nci("5.0").terms) == set()


@pytest.mark.parametrize(("version", "size"), [("5.0", 837), ("6.0", 850)])
def test_no_synonym_or_spelling_joins_two_terms_of_one_ctcae_version(version, size):
    assert len({term_key(term.name) for term in nci(version).terms}) == size
    assert sorted(names(under(version))) == sorted(names(nci(version).terms))


def test_each_term_that_v6_renamed_or_merged_leads_to_the_one_in_ncis_own_mapping():
    """A laboratory value whose worst grade alone became a diagnosis is left out: the two are different events."""
    book = load_workbook(nci_file("6.0"), read_only=True)
    became = defaultdict(set)
    for row in book["CTCAE v5.0 to v6.0 Mapping"].iter_rows(min_row=3, values_only=True):
        if row[2] and row[3] == "Definition" and "Other, specify" not in row[8]:
            became[row[2].strip()].add(row[8].strip())
    book.close()
    v6, kept = under("6.0"), set(names(nci("6.0").terms))
    gone = {old: new for old, (new,) in became.items() if old not in kept}
    assert len(gone) == 38
    assert {old: v6.find(old).name for old in gone} == gone
    assert {old for old, new in gone.items() if term_key(old) != term_key(new)} == set(merged_in_v6())


def test_a_renamed_term_is_saved_under_the_pinned_versions_name_and_meets_a_rule_under_either():
    assert under("6.0").find("Lung infection").name == "Pneumonia"
    assert under("5.0").find("Pneumonia").name == "Lung infection"
    assert is_among("Thrombocytopenia", ["Platelet count decreased"])
    assert is_among("Platelet count decreased", ["Thrombocytopenia"])


def test_a_merged_term_is_its_own_in_v5_and_stays_on_offer_in_v6_only_if_a_rule_names_it():
    assert under("5.0").find("Avascular necrosis").name == "Avascular necrosis"
    assert under("6.0").find("Avascular necrosis").name == "Osteonecrosis"
    assert under("6.0", "Avascular necrosis").find("Avascular necrosis").name == "Avascular necrosis"
    assert Vocabulary((), [CTCAE_6]).find("Rash acneiform").name == "Rash maculo-papular"


def test_a_synonym_that_a_scale_lists_separately_keeps_its_name_and_grades_and_still_meets_the_rule():
    late = Scale("Late", (Term("Xerostomia", grades=(1, 2, 3, 4)),))
    both = Vocabulary((), [CTCAE_5, "late"], [small(), late])
    assert [(term.name, term.grades, term.synonyms) for term in map(both.find, ["dry mouth", "xerostomia"])] == [
        ("Dry mouth", (1, 2, 3), ()),
        ("Xerostomia", (1, 2, 3, 4), ()),
    ]
    assert is_among("Xerostomia", ["Dry mouth"])


def test_a_name_in_two_scales_has_the_grades_of_both_and_says_whose_each_meaning_is():
    late = Scale("Late", (Term("Dry mouth", grades=(3, 4), descriptions=("Complete", "Scarred")),))
    meanings = Vocabulary((), [CTCAE_5, "Late"], [small(), late]).find("Dry mouth").meanings
    assert (meanings[3], meanings[4]) == ("CTCAE v5.0: Cannot eat / Late: Complete", "Late: Scarred")


def test_the_starter_list_serves_only_while_a_pinned_scale_is_missing():
    assert Vocabulary((), [CTCAE_5, "Late"], [small()]).find("Nausea")
    assert Vocabulary((), [CTCAE_6], [small()]).missing == [CTCAE_6]
    loaded = Vocabulary(["Myelitis"], ["ctcae 5"], [small()])
    assert (loaded.missing, loaded.find("Nausea")) == ([], None)
    assert names(map(loaded.find, ["Myelopathy", "Death NOS"])) == ["Myelitis", "Death NOS"]


def test_an_other_term_keeps_what_is_specified_and_meets_a_rule_that_names_it():
    vocabulary = Vocabulary(loaded=[small()])
    found = vocabulary.find(f"{OTHER.lower()} -  Black tongue")
    assert (found.name, found.meanings[1]) == (f"{OTHER}: Black tongue", "Slight")
    assert not vocabulary.lists(found.name)
    assert is_among(found.name, [OTHER])
    assert not is_among(found.name, [f"{OTHER}: Hiccups", "Eye disorders - Other, specify"])


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("oral muco", ["Mucositis oral"]),
        ("xero", ["Dry mouth"]),
        ("oedema lar", ["Laryngeal edema"]),
        ("endocrine other", ["Endocrine disorders - Other, specify"]),
        ("ucositis", []),
    ],
)
def test_search_is_by_the_start_of_any_word_of_a_name_or_synonym(typed, found):
    assert names(under("5.0").search(typed)) == found


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("Dysphagya", "Dysphagia"), ("Mucositis, oral", "Mucositis oral"), ("Aspration pneumonia", "Aspiration")],
)
def test_a_slip_is_traced_to_its_term(typed, meant):
    assert meant in Vocabulary().nearest(typed)


def test_an_unrelated_word_is_near_nothing():
    assert Vocabulary().nearest("Gout") == Vocabulary().nearest("") == []
