"""The administrator's pages. They show no patient data."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from apps.accounts.access import administrator_view, user_of
from apps.audit.audited import revision_of
from apps.common.forms import ReasonForm
from apps.common.pages import Answers, form_page, pick, posted
from apps.trials import forms
from apps.trials.models import Membership, Site, Trial
from apps.trials.roles import Role
from apps.trials.selectors import draft_version, version_in_force
from apps.trials.services import setup

_NEEDED = (Role.STATISTICIAN, Role.PRINCIPAL_INVESTIGATOR, Role.DSMB)


def _page_of(trial: Trial) -> str:
    return reverse("manage-trial", args=[trial.slug])


@administrator_view
def trials(request: HttpRequest) -> HttpResponse:
    return render(request, "trials/manage_trials.html", {"trials": Trial.objects.prefetch_related("sites")})


@administrator_view
def new_trial(request: HttpRequest) -> HttpResponse:
    def save(given: Answers) -> str:
        by = user_of(request)
        trial = setup.create_trial(files=given["upload"], first_site=given["first_site"], code=given["code"], by=by)
        return _page_of(trial)

    form = forms.NewTrialForm(posted(request), request.FILES or None)
    lead = "The protocol starts as a draft. It takes effect once the statistician and principal investigator sign it."
    return form_page(
        request, form, save, title="Create a trial", button="Create trial", lead=lead, back=reverse("manage-trials")
    )


@administrator_view
def trial_team(request: HttpRequest, trial: str) -> HttpResponse:
    found = get_object_or_404(Trial, slug=trial)
    team = Membership.objects.filter(trial=found).select_related("user", "site").order_by("user__name", "role")
    context = {
        "trial": found,
        "team": team,
        "lacking": [role.label for role in _NEEDED if all(member.role != role for member in team)],
        "in_force": version_in_force(found),
        "draft": draft_version(found),
    }
    return render(request, "trials/manage_trial.html", context)


@administrator_view
def add_site(request: HttpRequest, trial: str) -> HttpResponse:
    found = get_object_or_404(Trial, slug=trial)

    def save(given: Answers) -> str:
        setup.add_site(trial=found, name=given["name"], timezone=given["timezone"], by=user_of(request))
        return _page_of(found)

    form = forms.SiteForm(posted(request), initial={"timezone": found.timezone})
    title = f"Add a site to {found.code}"
    return form_page(
        request, form, save, title=title, button="Add site", back=_page_of(found), options=setup.time_zones()
    )


@administrator_view
def correct_site(request: HttpRequest, trial: str, site: int) -> HttpResponse:
    seen = revision_of(get_object_or_404(Trial, slug=trial).pk)
    found = get_object_or_404(Site, pk=site, trial__slug=trial)

    def save(given: Answers) -> str:
        changes = pick(given, "name", "timezone", "reason", "seen")
        setup.correct_site(site=found, by=user_of(request), **changes)
        return _page_of(found.trial)

    form = forms.CorrectSiteForm(
        posted(request), initial={"name": found.name, "timezone": found.timezone, "seen": seen}
    )
    title = f"Correct {found}"
    return form_page(request, form, save, title=title, back=_page_of(found.trial), options=setup.time_zones())


@administrator_view
def add_member(request: HttpRequest, trial: str) -> HttpResponse:
    found = get_object_or_404(Trial, slug=trial)

    def save(given: Answers) -> str:
        role = Role(given["role"])
        setup.add_member(trial=found, user=given["user"], role=role, site=given["site"], by=user_of(request))
        return _page_of(found)

    form = forms.MemberForm(posted(request), found)
    title = f"Add a member to {found.code}"
    return form_page(request, form, save, title=title, button="Add member", back=_page_of(found))


@administrator_view
def end_membership(request: HttpRequest, trial: str, membership: int) -> HttpResponse:
    found = get_object_or_404(Membership, pk=membership, trial__slug=trial)

    def save(given: Answers) -> str:
        setup.end_membership(membership=found, reason=given["reason"], by=user_of(request))
        return _page_of(found.trial)

    form = ReasonForm(posted(request))
    title = f"Remove {found.describe()}"
    return form_page(request, form, save, title=title, button="Remove", back=_page_of(found.trial))
