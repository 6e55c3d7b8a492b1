from apps.schedule.services import record_done
from tests.portal.cast import READERS, SITE_STAFF

RULES = {
    **dict.fromkeys(["calendar", "trial-ical", "patient-calendar", "patient-ical"], READERS),
    **dict.fromkeys(["calendar-done", "calendar-missed", "calendar-not-needed", "calendar-count"], SITE_STAFF),
    **dict.fromkeys(["correct-mark", "void-mark"], SITE_STAFF),
}


def arguments(world, patient):
    mark = record_done(
        patient=patient, items=["work_up-before-treatment_start"], on=patient.enrolled_on, by=world.nurse
    )
    return {
        "correct-mark": {"mark": mark.pk},
        "void-mark": {"mark": mark.pk},
        "calendar-count": {"item": "follow_up-after-treatment_end-3m0d"},
    }
