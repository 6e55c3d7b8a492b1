"""Reading, writing and signing protocol versions."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.http import content_disposition_header

from apps.accounts.forms import SigningForm
from apps.common.pages import Answers, form_page, posted
from apps.common.refusals import Refused
from apps.trials import forms
from apps.trials.access import Access, trial_view
from apps.trials.models import ProtocolVersion
from apps.trials.roles import Can
from apps.trials.selectors import draft_version, version_in_force
from apps.trials.services import protocols
from doseline.dates import show_date
from doseline.designs import ladder_of
from doseline.designs.table import table_rows
from doseline.protocol.checks import check_protocol


def _version(access: Access, version: int) -> ProtocolVersion:
    found: ProtocolVersion = get_object_or_404(ProtocolVersion.with_voided, trial=access.trial, pk=version)
    if found.voided:
        raise Refused(f"This draft of version {found.number} has been replaced. Read the new one under Protocol.")
    return found


@trial_view(Can.READ_TRIAL)
def protocol(request: HttpRequest, access: Access, version: int | None = None) -> HttpResponse:
    versions = list(ProtocolVersion.objects.filter(trial=access.trial).select_related("signature", "cosignature"))
    in_force = version_in_force(access.trial)
    shown = _version(access, version) if version is not None else in_force or versions[0]
    context = {
        "version": shown,
        "versions": versions,
        "in_force": in_force,
        "draft": draft_version(access.trial),
        "protocol": shown.protocol,
        "design_panel": f"designs/{shown.protocol.design.kind}/settings.html",
        "design_table": f"designs/{shown.protocol.design.kind}/table.html",
        "table": [(row, False) for row in table_rows(ladder_of(shown.protocol))],
        "findings": check_protocol(shown.protocol),
    }
    return render(request, "trials/protocol.html", context)


@trial_view(Can.READ_TRIAL)
def download(request: HttpRequest, access: Access, version: int, name: str = "") -> HttpResponse:
    found = _version(access, version)
    if name and name not in found.attachments:
        raise Http404
    disposition = content_disposition_header(True, name or f"{access.trial.slug}-v{found.number}.yaml")
    return HttpResponse(
        found.attachments[name] if name else found.source,
        content_type="text/plain; charset=utf-8",
        headers={"Content-Disposition": disposition},
    )


@trial_view(Can.WRITE_PROTOCOL)
def new_version(request: HttpRequest, access: Access) -> HttpResponse:
    def save(given: Answers) -> str:
        version = protocols.write_version(
            trial=access.trial, files=given["upload"], summary=given["summary"], by=access.user
        )
        return access.url("protocol-version", version=version.pk)

    draft = draft_version(access.trial)
    return form_page(
        request,
        forms.NewVersionForm(posted(request), request.FILES or None),
        save,
        title="Upload a protocol version",
        lead=f"It replaces the draft of version {draft.number}." if draft else "It is a draft until it is signed.",
        button="Check and save as a draft",
        back=access.url("protocol"),
    )


@trial_view(Can.WRITE_PROTOCOL)
def sign(request: HttpRequest, access: Access, version: int) -> HttpResponse:
    found = _version(access, version)
    page = access.url("protocol-version", version=found.pk)

    def save(given: Answers) -> str:
        protocols.sign_version(version=found, effective_on=given["effective_on"], signer=given["signer"])
        return page

    return form_page(
        request,
        forms.SignVersionForm(posted(request), access.user, initial={"effective_on": access.trial.today()}),
        save,
        title=f"Sign protocol version {found.number}",
        lead="By signing, you approve this version as the rules of the trial. The principal investigator signs next.",
        button="Sign",
        done="Signed. It now waits for the principal investigator.",
        back=page,
    )


@trial_view(Can.COSIGN)
def cosign(request: HttpRequest, access: Access, version: int) -> HttpResponse:
    found = _version(access, version)
    page = access.url("protocol-version", version=found.pk)

    def save(given: Answers) -> str:
        protocols.cosign_version(version=found, signer=given["signer"])
        return page

    since = f" from {show_date(found.effective_on)}" if found.effective_on else ""
    return form_page(
        request,
        SigningForm(posted(request), access.user),
        save,
        title=f"Co-sign protocol version {found.number}",
        lead=f"By signing, you approve this version as the rules of the trial{since}. This cannot be undone.",
        button="Sign",
        done="Signed.",
        back=page,
    )
