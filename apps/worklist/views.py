from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.accounts.access import user_of
from apps.common.pages import Answers, live_page
from apps.decisions.live import read_live
from apps.decisions.standing import Standing
from apps.patients.work import Item, Rank
from apps.trials.access import Access, trial_view
from apps.trials.roles import Can
from apps.trials.selectors import draft_version, trials_of
from apps.worklist.alerts import alerts_of
from apps.worklist.items import items_of

_LANDINGS = (
    (Can.ENTER_DATA, "worklist"),
    (Can.SIGN_DECISION, "decision"),
    (Can.READ_DASHBOARD, "dashboard"),
    (Can.READ_PATIENTS, "worklist"),
    (Can.READ_TRIAL, "decision"),
)


def _landing(access: Access) -> str:
    return access.url(next(route for right, route in _LANDINGS if access.can(right)))


def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    trials = list(trials_of(user).select_related("trail").prefetch_related("sites"))
    if len(trials) == 1:
        return redirect(_landing(Access(user, trials[0])))
    if not trials and user.is_administrator:
        return redirect("manage-trials")
    rows = [(Access(user, trial), Standing(trial)) for trial in trials]
    return render(request, "worklist/trials.html", {"rows": rows})


@trial_view(Can.READ_TRIAL)
def landing(request: HttpRequest, access: Access) -> HttpResponse:
    return redirect(_landing(access))


@trial_view(Can.READ_PATIENTS)
def worklist(request: HttpRequest, access: Access) -> HttpResponse:
    standing = Standing(access.trial)

    def row(item: Item) -> tuple[Item, str]:
        if not access.can(item.right, item.patient.site):
            return item, ""
        return item, access.url(item.route, patient=item.patient.pk, **item.arguments)

    def context() -> Answers:
        if standing.version is None:
            return {"standing": standing, "draft": draft_version(access.trial)}
        live = read_live(access.trial)  # an alert must not wait for the worker
        cases = [case for case in live.cases if access.can(Can.READ_PATIENTS, case.patient.site)]
        items = items_of(cases, standing.advice)
        waits_for = standing.advice.wait.patients if standing.advice and standing.advice.wait else ()
        return {
            "standing": standing,
            "draft": draft_version(access.trial),
            "alerts": alerts_of(cases, live.recommendation),
            "due": [row(item) for item in items if item.rank < Rank.UPCOMING],
            "upcoming": [row(item) for item in items if item.rank is Rank.UPCOMING],
            "elsewhere": len(set(waits_for) - {case.patient.number for case in cases}),
        }

    site_dates = [site.today() for site in access.trial.sites.all()]
    return live_page(request, "worklist/worklist.html", (standing.state, site_dates), context)
