import pytest

from apps.trials.models import ProtocolVersion
from apps.trials.roles import Role
from apps.trials.selectors import version_in_force
from apps.trials.services import protocols
from tests.portal.casebook.support import refusal, refused, saved
from tests.portal.pages import heading_of, submit, text_of, url
from tests.portal.trials.test_setup import TABLE, files
from tests.world import PASSWORD, World, example


@pytest.fixture
def unsigned(db):
    with World(signed=False) as made:
        yield made


def amend(world, **replacements):
    changed = example(**{"max_patients: 18": "max_patients: 21"} | replacements)
    return protocols.write_version(trial=world.trial, files=changed, summary="More patients.", by=world.statistician)


def test_a_version_governs_once_two_people_have_signed_it_in_turn(unsigned, client_of):
    world, version = unsigned, ProtocolVersion.objects.get()
    sign, cosign = (url(world, name, version=version) for name in ("sign-version", "cosign-version"))
    assert "signs first" in refusal(client_of(world.principal), cosign, password=PASSWORD)[""]
    world.member("statistician", Role.PRINCIPAL_INVESTIGATOR)
    client = client_of(world.statistician)
    assert set(refusal(client, sign, effective_on="Jan 2025", password="wrong")) == {"effective_on", "password"}
    assert "is a draft" in heading_of(saved(client, sign, password=PASSWORD))
    assert "already signed" in refusal(client, sign, effective_on="2 Jan 2025", password=PASSWORD)[""]
    assert "another person's" in refusal(client, cosign, password=PASSWORD)[""]
    assert version_in_force(world.trial) is None
    client = client_of(world.principal)
    assert "is in force" in heading_of(saved(client, cosign, password=PASSWORD))
    assert "already co-signed" in refusal(client, cosign, password=PASSWORD)[""]


def test_a_first_version_dated_in_the_future_opens_the_trial_on_that_day(unsigned, client_of):
    world, client = unsigned, client_of(unsigned.principal)
    world.sign_version(ProtocolVersion.objects.get(), "2025-02-01")
    assert "takes effect on 01 Feb 2025" in heading_of(client.get(url(world, "protocol")))
    assert {client.get(url(world, name)).status_code for name in ("worklist", "patients", "decision")} == {200}
    with refused("no signed protocol in force"):
        world.enrol()
    world.go("2025-02-01")
    assert len(world.cohort()) == 3


def test_a_version_signed_with_a_mistaken_year_can_be_overtaken(world):
    world.sign_version(amend(world), "2052-01-01")
    third = world.sign_version(amend(world), "2025-01-10")
    for today, number in (("2025-01-09", 1), ("2025-01-10", third.number), ("2052-01-01", third.number)):
        world.go(today)
        assert version_in_force(world.trial).number == number


def test_an_amendment_is_uploaded_as_a_draft_and_cannot_be_backdated(world, client_of):
    client, page = client_of(world.statistician), url(world, "new-version")
    assert set(refusal(client, page)) == {"upload", "summary"}
    for change, words in [
        ({"id: HN-PROTON": "id: X"}, "the trial runs HN-PROTON"),
        ({"Level 1,": "Low,"}, "must keep"),
    ]:
        assert words in refusal(client, page, summary="Why.", upload=files(example(**change)))["upload"]
    higher = files(example(**{"Level 3]": "Level 3, Level 4]"}))
    assert "version 2 is a draft" in heading_of(saved(client, page, summary="A fourth dose.", upload=higher))
    page = url(world, "sign-version", version=ProtocolVersion.objects.last())
    assert "before 01 Jan 2025" in refusal(client, page, effective_on="31 Dec 2024", password=PASSWORD)["effective_on"]
    assert version_in_force(world.trial).source == example().source


def test_a_replaced_draft_cannot_be_signed(world, client_of):
    client, old = client_of(world.statistician), amend(world)
    page = client.get(url(world, "sign-version", version=old))
    assert amend(world, **{"start: 2": "start: 1"}).number == 2
    assert "has been replaced" in text_of(submit(client, page, password=PASSWORD))
    with refused("voided"):
        world.sign_version(old)


def test_the_files_download_as_they_were_given(world, client_of):
    client, version = client_of(world.dsmb), ProtocolVersion.objects.get()
    response = client.get(url(world, "protocol-file", version=version))
    assert (response.text, response["Content-Disposition"]) == (
        example().source,
        'attachment; filename="hn-proton-v1.yaml"',
    )
    folder = url(world, "protocol-file", version=version)
    assert client.get(folder + TABLE).text == example().attachments[TABLE]
    assert client.get(folder + "other.csv").status_code == 404


def test_the_protocol_page_puts_every_section_in_words(world, client_of):
    shown = text_of(client_of(world.dsmb).get(url(world, "protocol")))
    for words in (
        "Consent to research specimens, version 1.0 (optional)",
        "Events are graded by CTCAE v5.0",
        "Aged 18 or over age >= 18",
        "Serum creatinine A number from 0.1 up to 20, in mg/dL Always; at most 4 weeks old",
        "Needs: Consent to research specimens.",
        "Within 4 weeks before the start of treatment",
        "3 months after the end of treatment, then every 3 months up to 2 years (± 1 month)",
        "Written report to Sponsor, within 10 working days of the report before it",
        "Spinal cord Dmax, the maximum dose below 54.25 Gy",
    ):
        assert words in shown
