from typing import NamedTuple

from django import forms
from django.core.files.uploadedfile import UploadedFile

from apps.common.forms import Form, text
from doseline.errors import InputError
from doseline.files.scales import LARGEST_SCALE, parse_scale
from doseline.terms import Scale


class ScaleFile(NamedTuple):
    name: str
    scale: Scale


class ScaleFileField(forms.Field):
    """The file is read here, because saving happens in a transaction that would hold up every trial."""

    def __init__(self, label: str, hint: str) -> None:
        super().__init__(
            label=label,
            help_text=hint,
            widget=forms.FileInput({"accept": ".xlsx,.csv,.tsv,.txt"}),
            error_messages={"required": "Choose the file."},
        )

    def to_python(self, value: "UploadedFile | None") -> ScaleFile | None:
        if value is None:
            return None
        try:
            return ScaleFile(str(value.name), parse_scale(value.read(LARGEST_SCALE + 1), str(value.name)))
        except InputError as error:
            raise forms.ValidationError([str(problem) for problem in error.problems]) from None


class CtcaeForm(Form):
    upload = ScaleFileField("NCI's workbook", "The Excel file for CTCAE v5.0 or v6.0, as NCI publishes it.")


class ScaleForm(Form):
    name = text(
        "Name of the scale",
        None,
        hint="As the protocol's 'grading' gives it. NCI's workbook states its own, so leave this empty for that.",
        options="options",
    )
    upload = ScaleFileField(
        "File",
        "An Excel or CSV file with one row per term, and the columns Term and Grade 1 to Grade 5. Leave a grade empty "
        "where it does not exist. Organ class, Definition and Note are optional.",
    )
