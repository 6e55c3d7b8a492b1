from django import forms

from apps.accounts.forms import SigningForm
from apps.common.forms import DayField


class CosignVersionForm(SigningForm):
    previewed = forms.CharField(widget=forms.HiddenInput, max_length=64)


class SignVersionForm(CosignVersionForm):
    effective_on = DayField("Date that it takes effect")
