"""What a version changes, by itself and above each of its signatures."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.amendments.forms import CosignVersionForm, SignVersionForm
from apps.amendments.preview import Preview, as_previewed
from apps.common.pages import Answers, form_page, pick, posted
from apps.trials.access import Access, trial_view
from apps.trials.models import ProtocolVersion
from apps.trials.roles import Can
from apps.trials.services import protocols
from apps.trials.views.protocol import version_of
from doseline.dates import show_date


def _shown(access: Access, version: ProtocolVersion, preview: Preview) -> Answers:
    changed = preview.effect.patients if preview.effect else []
    own = [change for change in changed if access.can(Can.READ_PATIENTS, change.case.patient.site)]
    return {
        "version": version,
        "comparisons": preview.comparisons,
        "effect": preview.effect,
        "patients": own,
        "other_patients": len(changed) - len(own),
        "reads_every_site": len(access.sites(Can.READ_PATIENTS)) == len(access.trial.sites.all()),
        "back": access.url("protocol-version", version=version.pk),
    }


@trial_view(Can.READ_TRIAL)
def changes(request: HttpRequest, access: Access, version: int) -> HttpResponse:
    found = version_of(access, version)
    return render(request, "amendments/changes.html", _shown(access, found, Preview.of(found)))


@trial_view(Can.WRITE_PROTOCOL)
def sign(request: HttpRequest, access: Access, version: int) -> HttpResponse:
    found = version_of(access, version)
    preview = Preview.of(found)

    def save(given: Answers) -> str:
        with as_previewed(found, given["previewed"]):
            protocols.sign_version(version=found, **pick(given, "effective_on", "signer"))
        return access.url("protocol-version", version=found.pk)

    initial = {"effective_on": access.trial.today(), "previewed": preview.digest}
    return form_page(
        request,
        SignVersionForm(posted(request), access.user, initial=initial),
        save,
        title=f"Sign protocol version {found.number}",
        lead="By signing, you approve this version as the rules of the trial. The principal investigator signs next.",
        button="Sign",
        done="Signed. It now waits for the principal investigator.",
        template="amendments/sign.html",
        **_shown(access, found, preview),
    )


@trial_view(Can.COSIGN)
def cosign(request: HttpRequest, access: Access, version: int) -> HttpResponse:
    found = version_of(access, version)
    preview = Preview.of(found)

    def save(given: Answers) -> str:
        with as_previewed(found, given["previewed"]):
            protocols.cosign_version(version=found, signer=given["signer"])
        return access.url("protocol-version", version=found.pk)

    since = ""
    if found.effective_on and not found.cosignature_id:
        day = protocols.takes_effect_on(found)
        passed = f" (the statistician chose {show_date(found.effective_on)}, which has passed)"
        since = f" from {show_date(day)}{passed if day != found.effective_on else ''}"
    return form_page(
        request,
        CosignVersionForm(posted(request), access.user, initial={"previewed": preview.digest}),
        save,
        title=f"Co-sign protocol version {found.number}",
        lead=f"By signing, you approve this version as the rules of the trial{since}. This cannot be undone.",
        button="Sign",
        done="Signed.",
        template="amendments/sign.html",
        **_shown(access, found, preview),
    )
