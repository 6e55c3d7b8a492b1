from apps.screening.models import ScreenFailure
from apps.screening.services.failures import record_failure
from tests.portal.cast import INVESTIGATORS, READERS, SITE_STAFF

RULES = {
    **dict.fromkeys(["screening-log", "patient-screening"], READERS),
    **dict.fromkeys(["screen", "correct-candidate", "void-candidate", "checklist", "void-checklist"], SITE_STAFF),
    **dict.fromkeys(["record-consent", "correct-consent", "void-consent"], SITE_STAFF),
    **dict.fromkeys(["screen-failure", "void-screen-failure"], SITE_STAFF),
    **dict.fromkeys(["sign-eligibility", "void-eligibility-signature"], INVESTIGATORS),
}


def arguments(world, patient):
    failed = world.screen()
    record_failure(patient=failed, on=world.today, cause=ScreenFailure.Cause.DECLINED, by=world.nurse)
    return {
        "record-consent": {"consent_id": "specimens"},
        **{route: {"consent": patient.consents.first().pk} for route in ("correct-consent", "void-consent")},
        **{route: {"patient": failed.pk} for route in ("screen-failure", "void-screen-failure", "sign-eligibility")},
    }
