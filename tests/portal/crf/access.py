from apps.crf.services import record_entry
from doseline.clinical.answers import answers_from
from tests.portal.cast import READERS, SITE_STAFF

RULES = {
    **dict.fromkeys(["patient-forms", "entry"], READERS),
    **dict.fromkeys(["new-entry", "correct-entry", "void-entry"], SITE_STAFF),
}


def arguments(world, patient):
    answers = answers_from({"p16": "Positive"})
    entry = record_entry(patient=patient, form="markers", on=patient.enrolled_on, answers=answers, by=world.nurse)
    return {
        "new-entry": {"form": "labs"},
        **{name: {"entry": entry.pk} for name in ("entry", "correct-entry", "void-entry")},
    }
