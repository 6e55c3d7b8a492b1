"""What can be queried: each value that a person entered in any of a patient's records."""

from django.apps import apps

from apps.audit.chain import values_of
from apps.audit.history import BLANK, entered_fields, parts_of
from apps.audit.models import Part, Record
from apps.patients.models import Patient, PatientRecord
from apps.queries.models import Query

_TYPED = "_typed"  # the suffix of a field that keeps a partial date as it was typed


def _kinds() -> dict[str, type[PatientRecord]]:
    return {model._meta.label_lower: model for model in apps.get_models() if issubclass(model, PatientRecord)}


def records_of(patient: Patient) -> list[Record]:
    """The live records that hold something to query, kind by kind."""
    held = (record for kind in _kinds().values() for record in kind.objects.filter(patient=patient).select_related())
    return [record for record in (patient, *held) if entered_fields(record)]


def find_record(patient: Patient, kind: str, pk: int) -> Record | None:
    """`kind` is the trail's name for it. The record may have been voided."""
    if (kind, pk) == (Patient._meta.label_lower, patient.pk):
        return patient
    model = _kinds().get(kind)
    return model.with_voided.filter(patient=patient, pk=pk).first() if model else None


def record_of(query: Query) -> Record:
    record: Record = apps.get_model(query.record_type).with_voided.get(pk=query.record_id)
    return record


def values_in(record: Record) -> dict[str, Part]:
    """By key. A partial date and the day that it is read as are one value."""
    stored = values_of(record)
    parts = {part.key: part for field in entered_fields(record) for part in parts_of(record, field, stored[field.name])}
    for key in [key for key in parts if key in stored and key + _TYPED in parts]:
        if (typed := parts.pop(key + _TYPED).text) != BLANK:
            parts[key] = parts[key]._replace(text=f"{typed} (read as {parts[key].text})")
    return parts


def value_of(record: Record, field: str) -> str:
    if record.voided:
        return "none: the record has been voided"
    part = values_in(record).get(field)
    return part.text if part else BLANK
