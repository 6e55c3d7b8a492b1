"""A patient's entries, laid out to be read."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import prefetch_related_objects

from apps.crf.models import FormEntry, forms_of
from apps.crf.policies import consent_title, lacks_consent
from apps.crf.selectors import entry_versions
from apps.patients.models import Patient
from apps.screening.selectors import has_consent
from apps.trials.selectors import version_in_force
from doseline.clinical.answers import Answer, show_answer, show_value, unit_of
from doseline.protocol.fields import AnyField
from doseline.protocol.forms import CaseForm


@dataclass(frozen=True)
class Column:
    """A field that an amendment rewords or gives another unit gets another column, so that no value is misread."""

    id: str
    label: str
    unit: str
    is_number: bool

    @classmethod
    def of(cls, field: AnyField) -> "Column":
        return cls(field.id, field.label, unit_of(field), field.kind in ("number", "age", "computed"))


@dataclass(frozen=True)
class Cell:
    field: AnyField
    answer: Answer
    is_too_old: bool

    @property
    def value(self) -> str:
        return show_value(self.field, self.answer)

    @property
    def words(self) -> str:
        return show_answer(self.field, self.answer)


@dataclass(frozen=True)
class Row:
    entry: FormEntry
    cells: dict[Column, Cell]
    warnings: list[str]  # what was recorded later, and would have refused the entry

    @classmethod
    def of(cls, entry: FormEntry) -> "Row":
        sheet = entry.sheet
        cells = {Column.of(each): Cell(each, sheet.answers[each.id], sheet.is_too_old(each)) for each in sheet.fields}
        return cls(entry, cells, ["No consent on this date"] * lacks_consent(entry))


@dataclass(frozen=True)
class Table:
    form: CaseForm
    rows: Sequence[Row]  # the latest first
    is_dropped: bool
    lacking_consent: str | None  # its title, if it is not in force today

    @property
    def takes_more(self) -> bool:
        return self.form.repeats or not self.rows

    @property
    def columns(self) -> list[Column]:
        return list(dict.fromkeys(column for row in self.rows for column in row.cells))

    @property
    def lines(self) -> list[tuple[Row, list[tuple[Column, Cell | None]]]]:
        columns = self.columns
        return [(row, [(column, row.cells.get(column)) for column in columns]) for row in self.rows]


def tables_of(patient: Patient) -> list[Table]:
    """One for each form that the protocol has, and then for each that it once had."""
    prefetch_related_objects([patient], "consents")
    rows = [Row.of(entry) for entry in patient.formentrys.prefetch_related("version").reverse()]
    current, today = version_in_force(patient.trial), patient.site.today()
    tables = []
    for name, version in entry_versions(patient.trial).items():
        form = forms_of(version)[name]
        lacking = form.consent and not has_consent(patient, form.consent, today)
        own = [row for row in rows if row.entry.form == name]
        tables.append(Table(form, own, version != current, consent_title(version, name) if lacking else None))
    return tables
