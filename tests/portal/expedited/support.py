from datetime import datetime
from zoneinfo import ZoneInfo

from apps.common import clock
from apps.expedited.dossiers import dossiers_for, open_reports
from apps.expedited.services import Sending, record_submission
from apps.toxicity.services.details import Details, record_details
from tests.world import ZONE

ADMITTED = {"serious": True, "criteria": ["hospitalisation"]}


def at(text, zone=ZONE):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(zone))


def assess(world, period, reason="", **answers):
    return record_details(event=period.event, given=Details(**answers), reason=reason, by=world.principal)


def due(patient):
    """Each open report, with its deadline at the site."""
    reports = open_reports(dossiers_for(patient))
    return [(each.due.name, f"{each.deadline.astimezone(each.dossier.zone):%m-%d %H:%M}") for each in reports]


def send(world, patient, when=None):
    """Records the report that is due first."""
    key = open_reports(dossiers_for(patient))[0].key
    sending = Sending(at(when) if when else clock.now(), "Safety desk", "telephone")
    return record_submission(patient=patient, key=key, sending=sending, by=world.principal)
