from apps.common import clock
from apps.expedited.dossiers import dossiers_for, open_reports
from apps.expedited.models import Awareness
from apps.expedited.services import state_awareness
from tests.portal.cast import READERS, SITE_STAFF
from tests.portal.expedited.support import assess, send

RULES = {
    **dict.fromkeys(["expedited", "patient-expedited", "safety-report"], READERS),
    **dict.fromkeys(["event-details", "void-event-details", "awareness", "void-awareness"], SITE_STAFF),
    **dict.fromkeys(["send-report", "correct-submission", "void-submission"], SITE_STAFF),
}


def arguments(world, patient):
    period = world.report(patient, "Dehydration", 4)
    assess(world, period, expected=False)
    state_awareness(event=period.event, rules=["Unexpected grade 4 or 5 reaction"], at=clock.now(), by=world.nurse)
    submission = send(world, patient)
    values = {
        "event": period.event_id,
        "stated": Awareness.objects.get(patient=patient).pk,
        "submission": submission.pk,
        "report": open_reports(dossiers_for(patient))[0].key,
    }
    return dict.fromkeys(RULES, values)
