"""The writes that people and Doseline share. The caller holds the trial's lock."""

from django.db.models import Max

from apps.accounts.models import User
from apps.audit import audited
from apps.audit.models import Part, Record
from apps.common import clock
from apps.patients.models import Patient
from apps.queries.models import Message, Query
from apps.queries.targets import record_of, value_of

_STATE_AFTER = {
    Message.Kind.RAISED: Query.State.OPEN,
    Message.Kind.ANSWERED: Query.State.ANSWERED,
    Message.Kind.SENT_BACK: Query.State.OPEN,
    Message.Kind.CLOSED: Query.State.CLOSED,
    Message.Kind.REOPENED: Query.State.OPEN,
}


def start(patient: Patient, record: Record, part: Part, text: str, by: User | None) -> Query:
    last = Query.with_voided.filter(trial_id=patient.trial_id).aggregate(last=Max("number"))["last"]
    query = Query(
        trial_id=patient.trial_id,
        patient=patient,
        number=(last or 0) + 1,
        record_type=record._meta.label_lower,
        record_id=record.pk,
        field=part.key,
        record_label=record.describe(),
        field_label=part.label,
        is_automatic=by is None,
    )
    add(audited.create(query, by=by), Message.Kind.RAISED, text, by)
    return query


def add(query: Query, kind: Message.Kind, text: str, by: User | None) -> None:
    message = Message(
        trial_id=query.trial_id,
        query=query,
        kind=kind,
        text=text.strip(),
        value=value_of(record_of(query), query.field),
        author=by,
        author_name=str(by) if by else "Doseline",
        at=clock.now(),
    )
    audited.create(message, by=by)
    audited.update(query, state=_STATE_AFTER[kind], by=by)
