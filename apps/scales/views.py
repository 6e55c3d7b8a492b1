from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from apps.accounts.access import administrator_view, user_of
from apps.common.forms import ReasonForm
from apps.common.pages import Answers, form_page, posted
from apps.scales import services
from apps.scales.forms import CtcaeForm, ScaleForm
from apps.scales.models import LoadedScale
from apps.scales.selectors import open_to, scale_of, vocabulary_of
from apps.trials.access import Access, trial_view
from apps.trials.models import ProtocolVersion, Trial
from apps.trials.roles import Can
from apps.trials.selectors import version_in_force
from doseline.protocol.schema import Protocol
from doseline.terms import scale_key
from doseline.vocabulary import Vocabulary
from doseline.wording import count

_TERMS_ON_A_PAGE = 40


def _protocol_of(trial: Trial) -> Protocol:
    return (version_in_force(trial) or ProtocolVersion.objects.filter(trial=trial)[0]).protocol


def _say_loaded(request: HttpRequest, given: Answers, is_new: bool) -> None:
    scale = given["upload"].scale
    name, size = given.get("name") or scale.name, count(len(scale.terms), "term")
    messages.success(request, f"Loaded {name}: {size}." if is_new else f"{name} is already loaded: {size}.")


@administrator_view
def manage(request: HttpRequest) -> HttpResponse:
    def save(given: Answers) -> str:
        file, scale = given["upload"]
        _say_loaded(request, given, services.load_for_all(scale=scale, file=file, by=user_of(request)))
        return reverse("manage-scales")

    form = CtcaeForm(posted(request), request.FILES or None)
    loaded = list(open_to(None).values())
    return form_page(request, form, save, title="CTCAE", button="Load", template="scales/manage.html", loaded=loaded)


@administrator_view
def void_common(request: HttpRequest, scale: int) -> HttpResponse:
    return _void(request, get_object_or_404(LoadedScale, trial=None, pk=scale), reverse("manage-scales"))


@trial_view(Can.LOAD_SCALES)
def void_own(request: HttpRequest, access: Access, scale: int) -> HttpResponse:
    return _void(request, get_object_or_404(LoadedScale, trial=access.trial, pk=scale), access.url("scales"))


def _void(request: HttpRequest, scale: LoadedScale, back: str) -> HttpResponse:
    def save(given: Answers) -> str:
        services.void_scale(scale=scale, reason=given["reason"], by=user_of(request))
        return back

    who = "This trial" if scale.trial_id else "Every trial that pins it"
    return form_page(
        request,
        ReasonForm(posted(request)),
        save,
        title=f"Void {scale.name}",
        lead=f"Void a scale only if the wrong file was loaded. {who} stops offering its terms and grades until the "
        "right one is loaded. Events that are already recorded do not change.",
        button="Void this scale",
        done=f"{scale.name} is voided.",
        back=back,
    )


@trial_view(Can.LOAD_SCALES)
def upload(request: HttpRequest, access: Access) -> HttpResponse:
    def save(given: Answers) -> str:
        file, scale = given["upload"]
        is_new = services.load_for_trial(trial=access.trial, scale=scale, name=given["name"], file=file, by=access.user)
        _say_loaded(request, given, is_new)
        return access.url("scales")

    pinned = (
        name for version in ProtocolVersion.objects.filter(trial=access.trial) for name in version.protocol.grading
    )
    loaded = open_to(access.trial)
    return form_page(
        request,
        ScaleForm(posted(request), request.FILES or None),
        save,
        title="Upload a grading scale",
        lead="It serves this trial only, and is used once the protocol in force pins it by name.",
        button="Load",
        back=access.url("scales"),
        options=sorted({name for name in pinned if scale_key(name) not in loaded}),
    )


@trial_view(Can.READ_TRIAL)
def browse(request: HttpRequest, access: Access) -> HttpResponse:
    """The terms that entry offers or, with `?scale=`, those of one scale, which need not be pinned yet."""
    protocol, loaded = _protocol_of(access.trial), open_to(access.trial)
    vocabulary = vocabulary_of(access.trial, protocol)
    query = request.GET.get("q", "").strip()[:200]
    alone = loaded.get(scale_key(request.GET.get("scale", "")))
    if alone:
        own = {term.name for term in scale_of(alone).terms}
        found = [term for term in Vocabulary((), [alone.name], [scale_of(alone)]).search(query) if term.name in own]
    else:
        found = vocabulary.search(query)
    pinned = {scale_key(name): name for name in protocol.grading}
    rows = [(name, loaded.get(key), True) for key, name in pinned.items()]
    rows += [(each.name, each, False) for key, each in loaded.items() if key not in pinned]
    context = {
        "title": "Grading scales",
        "vocabulary": vocabulary,
        "scales": rows,
        "alone": alone,
        "query": query,
        "near": [] if found or alone else vocabulary.nearest(query),
        "page": Paginator(found, _TERMS_ON_A_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "scales/browse.html", context)


@trial_view(Can.READ_TRIAL)
def meanings(request: HttpRequest, access: Access) -> HttpResponse:
    """For the entry forms' script. A whole scale's descriptions would be too much to send with each form."""
    term = vocabulary_of(access.trial, _protocol_of(access.trial)).find(request.GET.get("term", ""))
    about = f"{term.definition} {term.note}".strip() if term else ""
    return JsonResponse({"about": about, "grades": term.meanings if term else {}})
