"""The two kinds of page that most views return: a form, and a screen that keeps itself current."""

from collections.abc import Callable
from hashlib import sha256
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render

from apps.common.forms import Form
from apps.common.refusals import Outdated, Refused
from apps.common.submissions import save_once

Answers = dict[str, Any]


def posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def pick(given: Answers, *names: str) -> Answers:
    return {name: given[name] for name in names}


def form_page(
    request: HttpRequest,
    form: Form,
    save: Callable[[Answers], str],
    *,
    title: str,
    button: str = "Save",
    done: str = "",
    template: str = "common/form.html",
    **context: object,
) -> HttpResponse:
    """Shows the form, or saves it once and goes to the address that `save` returns. A refusal keeps the input."""
    if form.is_valid():
        try:
            address = save_once(request, lambda: save(form.cleaned_data))
        except Refused as refusal:
            form.refuse(refusal)
            if isinstance(refusal, Outdated):
                form.catch_up()
        else:
            if done:
                messages.success(request, done)
            return HttpResponseRedirect(address)
    return render(request, template, {"form": form, "title": title, "button": button, **context})


def live_page(request: HttpRequest, template: str, state: object, context: Callable[[], Answers]) -> HttpResponse:
    """A page whose `#live` part asks every second whether `state` has changed, and is replaced when it has."""
    stamp = sha256(repr(state).encode()).hexdigest()[:16]
    if request.GET.get("stamp") == stamp and getattr(request, "htmx", None):
        return HttpResponse(status=204)
    return render(request, template, {**context(), "stamp": stamp})
