from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.crf.models import FormEntry
from tests.portal.crf.support import IN_MICROMOLES, LABS, SPECIMEN, WITHOUT_MARKERS, amend, enter
from tests.portal.pages import fields_of, heading_of, submit, text_of, url


def typed(values):
    return {f"answer-{name}": str(value) for name, value in values.items()}


def test_a_refused_entry_keeps_what_was_typed_and_a_saved_one_shows_what_is_computed(world, patient, client_of):
    client, address = client_of(world.nurse), url(world, "new-entry", patient=patient, form="baseline")
    given = typed(
        {
            "primary": "Unknown",
            "diagnosed-not_done": "Not done",
            "usual_weight": "80",
            "weight": "74,5",
            "smoking": "Former",
        }
    )
    page = submit(client, address, given)
    assert "Weight now: '74,5' is not a number. Use a point for decimals" in text_of(page)
    assert given.items() <= fields_of(page).items()

    page = submit(client, page, typed({"weight": "74.50"}))
    assert "Pack-years: give an answer, or choose Not done or Unknown." in text_of(page)
    assert "Needed if “Smoking” is not Never." in text_of(page)

    page = submit(client, page, typed({"pack_years-unknown": "Unknown"}))
    assert (
        "Primary site Unknown Date of diagnosis Not done Usual weight 80 kg Weight now 74.50 kg "
        "Weight loss 6.9% (worked out) Smoking Former Pack-years Unknown Other diseases and their treatment Left blank"
    ) in text_of(page)
    assert heading_of(client.get(address, follow=True)) == "Baseline history of 23 Feb 2025"

    correction = url(world, "correct-entry", patient=patient, entry=FormEntry.objects.get())
    assert "Nothing was changed." in text_of(submit(client, correction, reason="None"))


def test_an_entry_keeps_its_units_and_fields_after_an_amendment(world, patient, client_of):
    client = client_of(world.nurse)
    old = enter(world, patient, "labs", LABS, "2025-02-01")
    enter(world, patient, "markers", {"p16": "Positive"}, "2025-02-01")
    amend(world, IN_MICROMOLES | WITHOUT_MARKERS)
    enter(world, patient, "labs", {"sodium": 138, "creatinine": 80, "calcium": 9})

    page = client.get(url(world, "correct-entry", patient=patient, entry=old))
    assert "keeps the questions and units of protocol version 1" in text_of(page)
    page = submit(client, page, typed({"creatinine": "1.1"}), reason="Misread")
    assert "Potassium 4.1 mmol/L Serum creatinine 1.1 mg/dL" in text_of(page)

    tab = text_of(client.get(url(world, "patient-forms", patient=patient)))
    assert "Date Sodium (mmol/L) Serum creatinine (µmol/L) Serum calcium (mg/dL)" in tab
    assert "Potassium (mmol/L) Serum creatinine (mg/dL) 23 Feb 2025 138 80 9 " in tab
    assert "01 Feb 2025 140 Not asked 9.4 Left blank Left blank Left blank 4.1 1.1" in tab
    assert "Marker results No longer in the protocol" in tab


def test_values_typed_for_one_unit_are_not_saved_under_another(world, patient, client_of):
    client = client_of(world.nurse)
    labs, markers = (client.get(url(world, "new-entry", patient=patient, form=form)) for form in ("labs", "markers"))
    amend(world, IN_MICROMOLES)

    page = submit(client, labs, typed(LABS | {"creatinine": 12}))
    assert "protocol version 2 changed this form after you opened it" in text_of(page)
    assert not FormEntry.objects.exists()
    assert "Serum creatinine 1061 µmol/L" in text_of(submit(client, page, typed({"creatinine": 1061})))
    assert "The entry is saved." in text_of(submit(client, markers, typed({"p16": "Positive"})))


def test_a_link_can_suggest_the_date_but_not_a_form_that_the_protocol_lacks(world, patient, client_of):
    client, address = client_of(world.nurse), url(world, "new-entry", patient=patient, form="labs")
    days = [fields_of(client.get(address, {"on": on}))["on"] for on in ("2025-02-03", "2025-09-01", "soon")]
    assert days == ["03 Feb 2025", "23 Feb 2025", "23 Feb 2025"]
    assert client.get(url(world, "new-entry", patient=patient, form="diary")).status_code == 404


def test_the_tab_takes_no_more_queries_for_more_entries(world, patient, client_of):
    client, counts = client_of(world.data_manager), []
    world.consent(patient, "specimens", on="2025-01-01")
    for days in (["01"], ["02", "03", "04"]):
        for each in days:
            enter(world, patient, "specimen", SPECIMEN, f"2025-02-{each}")
        with CaptureQueriesContext(connection) as queries:
            page = client.get(url(world, "patient-forms", patient=patient))
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert "Add an entry" not in text_of(page)
