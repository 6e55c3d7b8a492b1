from typing import Any

from django.db import models

from apps.audit.models import Part
from apps.common.answers import parts
from apps.patients.models import PatientRecord
from apps.trials.models import ProtocolVersion
from doseline.clinical.answers import from_json
from doseline.clinical.sheets import Sheet
from doseline.dates import show_date
from doseline.protocol.forms import CaseForm


def forms_of(version: ProtocolVersion) -> dict[str, CaseForm]:
    return {form.id: form for form in version.protocol.forms}


class FormEntry(PatientRecord):
    """One filling of one of the protocol's forms. It is always read under the version that it was entered with."""

    attended = "a form entry"

    form = models.CharField(max_length=40, editable=False)
    on = models.DateField("date")
    version = models.ForeignKey(ProtocolVersion, models.PROTECT, related_name="+")
    answers = models.JSONField()

    class Meta:
        ordering = ["on", "id"]
        verbose_name_plural = "form entries"

    @property
    def definition(self) -> CaseForm:
        return forms_of(self.version)[self.form]

    @property
    def sheet(self) -> Sheet:
        return Sheet(self.definition.fields, from_json(self.answers), self.on, self.patient.born_on)

    def describe(self) -> str:
        return f"{self.definition.title} of {show_date(self.on)}"

    def parts(self, field: str, value: Any) -> list[Part]:
        return [Part(*part) for part in parts(self.definition.fields, value)]
