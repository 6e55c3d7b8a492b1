"""The trail in words."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.apps import apps
from django.db import models

from apps.audit.models import Entry, Record
from apps.common.refusals import Outdated
from doseline.dates import show_date


@dataclass(frozen=True)
class FieldChange:
    label: str
    old: str | None  # None in a new record
    new: str

    def __str__(self) -> str:
        return f"{self.label}: {self.new}" if self.old is None else f"{self.label}: from {self.old} to {self.new}"


@dataclass(frozen=True)
class Change:
    entry: Entry
    record: str
    fields: tuple[FieldChange, ...]

    def __str__(self) -> str:
        details = f" ({'; '.join(map(str, self.fields))})" if self.fields else ""
        return f"{self.record}: {self.entry.get_action_display().lower()} by {self.entry.actor_name}{details}."


def changes(entries: Iterable[Entry]) -> list[Change]:
    entries = list(entries)
    records: dict[str, dict[int, Record]] = {}
    for label in {entry.record_type for entry in entries}:
        ids = [entry.record_id for entry in entries if entry.record_type == label]
        records[label] = apps.get_model(label).with_voided.select_related().in_bulk(ids)
    return [_change(entry, records[entry.record_type][entry.record_id]) for entry in entries]


def entries_about(*records: Record) -> models.QuerySet[Entry]:
    about = models.Q(pk__in=[])
    for record in records:
        about |= models.Q(record_type=record._meta.label_lower, record_id=record.pk)
    return Entry.objects.filter(about)


def require_unchanged(entries: models.QuerySet[Entry], seen: int) -> None:
    """Refuses if any of these entries came after revision `seen`, at which the user's form was opened."""
    if since := changes(entries.filter(position__gt=seen)):
        raise Outdated(
            "Nothing was saved, because the record changed after you opened this form. "
            "Check what you typed against the change, then save again.",
            [str(change) for change in since],
        )


def _change(entry: Entry, record: Record) -> Change:
    is_new = entry.action == Entry.Action.CREATE
    fields = [
        FieldChange(
            label=str(field.verbose_name)[0].upper() + str(field.verbose_name)[1:],
            old=None if is_new else _shown(field, entry.old[field.name]),
            new=_shown(field, entry.new[field.name]),
        )
        for field in record._meta.concrete_fields
        if field.name in entry.new and field.editable and not field.is_relation and field.name != "voided"
        if not (is_new and entry.new[field.name] in (None, ""))
    ]
    return Change(entry, record.describe(), tuple(fields))


def _shown(field: "models.Field[Any, Any]", value: Any) -> str:
    if value in (None, ""):
        return "blank"
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return show_date(date.fromisoformat(value[:10])) if isinstance(field, models.DateField) else str(value)
