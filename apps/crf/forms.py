from django import forms

from apps.common.answers import AnswersForm
from apps.common.forms import DayField, RevisedForm, reason


class EntryForm(AnswersForm):
    on = DayField("Date", hint="When it was measured, taken or done. For example, 05 Mar 2026")


class NewEntryForm(EntryForm):
    version_seen = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**31 - 1)


class CorrectEntryForm(EntryForm, RevisedForm):
    reason = reason()
