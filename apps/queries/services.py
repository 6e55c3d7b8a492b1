"""Raising, answering and closing queries."""

from collections.abc import Iterator
from contextlib import contextmanager

from apps.accounts.models import User
from apps.audit import audited
from apps.audit.history import entries_about, require_unchanged
from apps.audit.models import Record
from apps.common.refusals import Refused
from apps.patients.access import changing_candidate
from apps.patients.models import Patient
from apps.queries import thread
from apps.queries.models import Message, Query
from apps.queries.targets import find_record, record_of, values_in
from apps.trials.access import require
from apps.trials.roles import Can


def raise_query(*, patient: Patient, record: Record, field: str, text: str, seen: int, by: User) -> Query:
    """`field` is a key of `targets.values_in`."""
    with changing_candidate(patient, by, Can.QUERY) as patient:
        record = audited.reread(record)
        if find_record(patient, record._meta.label_lower, record.pk) is None:
            raise Refused(f"{record.describe()} is not among the records of patient {patient.number}.")
        require_unchanged(entries_about(record), seen)
        if (part := values_in(record).get(field)) is None:
            raise Refused("Choose the value that you are asking about.", "field")
        same = Query.objects.filter(record_type=record._meta.label_lower, record_id=record.pk, field=field)
        if earlier := same.exclude(state=Query.State.CLOSED).first():
            raise Refused(f"{earlier.describe()} is about this value, and is not closed yet.", "field")
        _require_text(text, "Write your question.")
        return thread.start(patient, record, part, text, by)


def answer_query(*, query: Query, text: str, seen: int, by: User) -> None:
    """Until it is closed, a further answer can add to the last or put it right."""
    with _acting_on(query, by, Can.ENTER_DATA, seen) as query:
        _require_text(text, "Write your answer.")
        thread.add(query, Message.Kind.ANSWERED, text, by)


def send_back(*, query: Query, text: str, seen: int, by: User) -> None:
    with _acting_on(query, by, Can.QUERY, seen) as query:
        if query.state != Query.State.ANSWERED:
            raise Refused("The site has not answered yet, so there is nothing to send back.")
        _require_text(text, "Say what is still needed.")
        thread.add(query, Message.Kind.SENT_BACK, text, by)


def close_query(*, query: Query, text: str, seen: int, by: User) -> None:
    """Closing accepts the value that the data manager was shown."""
    with _acting_on(query, by, Can.QUERY, seen) as query:
        require_unchanged(entries_about(record_of(query)), seen)
        if query.state == Query.State.OPEN:
            _require_text(text, "Say why you are closing it without an answer.")
        thread.add(query, Message.Kind.CLOSED, text, by)


def void_query(*, query: Query, reason: str, seen: int, by: User) -> None:
    with _acting_on(query, by, Can.QUERY, seen) as query:
        if query.is_automatic:
            raise Refused("Doseline raised this query, so it cannot be voided. Close it instead.")
        audited.void(query, reason=reason, by=by)


@contextmanager
def _acting_on(query: Query, by: User, right: Can, seen: int) -> Iterator[Query]:
    """It does not reread the patient, because a query outlives even that record."""
    with audited.locked(query.trial_id):
        query = audited.reread(query)
        require(by, right, query.trial, query.patient.site)
        if query.is_closed:
            raise Refused(f"Nothing was saved, because {query.thread[-1].author_name} has closed this query.")
        require_unchanged(entries_about(*query.thread), seen)
        yield query


def _require_text(text: str, missing: str) -> None:
    if not text.strip():
        raise Refused(missing, "text")
