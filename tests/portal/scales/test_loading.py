import json

import pytest
from django.core import serializers
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.audit.models import Entry, Trail
from apps.decisions.verification import verify_everything
from apps.scales import services
from apps.scales.models import LoadedScale
from apps.scales.selectors import open_to, scale_of
from tests.portal.audit.tampering import run_sql
from tests.portal.casebook.support import refusal, refused, saved
from tests.portal.pages import text_of, url
from tests.scales import LATE, ROWS, small, workbook
from tests.world import World, account, example


def file(data, name="scale.xlsx"):
    return SimpleUploadedFile(name, data)


def test_the_administrator_loads_a_version_once_and_cannot_replace_it_without_voiding_it(db, client_of):
    client, page = client_of(account("admin")), reverse("manage-scales")
    assert "No version of CTCAE is loaded" in text_of(client.get(page))
    assert refusal(client, page) == {"upload": "Choose the file."}
    assert "row 2: 'Itch' has no grade" in refusal(client, page, upload=file(workbook([["", "Itch"]])))["upload"]
    assert "not NCI's CTCAE workbook" in refusal(client, page, upload=file(LATE.encode()))["upload"]

    assert "Loaded CTCAE v5.0: 5 terms." in text_of(saved(client, page, upload=file(workbook())))
    entries = Entry.objects.count()
    assert "CTCAE v5.0 is already loaded: 5 terms." in text_of(saved(client, page, upload=file(workbook(ROWS[::-1]))))
    assert Entry.objects.count() == entries
    assert "cannot be replaced" in refusal(client, page, upload=file(workbook(ROWS[:4])))["upload"]

    saved(client, reverse("void-common-scale", args=[LoadedScale.objects.get().pk]), reason="A filtered copy")
    assert "Loaded CTCAE v5.0: 4 terms." in text_of(saved(client, page, upload=file(workbook(ROWS[:4]))))
    assert verify_everything().faults == []


def test_the_trail_holds_a_digest_of_the_terms_and_verify_notices_a_changed_grade(db):
    services.load_for_all(scale=small(), file="small.xlsx", by=None)
    entry, scale = Entry.objects.get(), LoadedScale.objects.get()
    assert (entry.trail_id, entry.actor_name) == (Trail.ACCOUNTS, "Doseline")
    assert len(json.dumps(entry.new)) < 400
    assert "Needs sips" in serializers.serialize("json", [scale])
    assert scale_of(scale) == small()
    assert verify_everything().faults == []
    run_sql("UPDATE scales_loadedscale SET content = REPLACE(content, 'Needs sips', 'Needs nothing')")
    assert verify_everything().faults == [f"scales.loadedscale {scale.pk} differs from its trail in: content."]


def test_a_trial_uploads_its_own_scale_which_its_members_search_and_no_other_trial_sees(db, client_of):
    with World(example(**{"[CTCAE v5.0]": "[CTCAE v5.0, RTOG late effects]"})) as world:
        client, page = client_of(world.data_manager), url(world, "upload-scale")
        assert "Enter the scale's name" in refusal(client, page, upload=file(LATE.encode()))["name"]
        assert "is CTCAE v5.0, not" in refusal(client, page, name="ctcae 6", upload=file(workbook()))["name"]
        shown = text_of(saved(client, page, name="RTOG Late Effects", upload=file(LATE.encode(), "late.csv")))
        assert "CTCAE v5.0 Pinned, but not loaded RTOG late effects In use 1 late.csv" in shown
        assert world.trial.trail.entries.last().actor_name == "Data manager"

        client, browse = client_of(world.dsmb), url(world, "scales")
        assert "1 term. Show all that this trial offers Term Grades Salivary glands Grade 1 Slight" in text_of(
            client.get(browse, {"q": "gland sal"})
        )
        assert "Terms of RTOG Late Effects" in text_of(client.get(browse, {"scale": "rtog late effects"}))
        assert "Did you mean Dysphagia" in text_of(client.get(browse, {"q": "disphagia"}))
        assert "showing 41 to 80" in text_of(client.get(browse, {"page": "2"}))

        other, scale = World(code="OTHER", opened=None), LoadedScale.objects.get()
        assert open_to(other.trial) == {}
        assert client_of(world.statistician).get(url(other, "void-scale", scale=scale)).status_code == 404
        assert client_of(world.admin).get(reverse("void-common-scale", args=[scale.pk])).status_code == 404
        saved(client_of(world.statistician), url(world, "void-scale", scale=scale), reason="The wrong file")
        assert open_to(world.trial) == {}


def test_what_a_trial_has_under_a_name_is_never_replaced_by_another_scale(world):
    def upload(scale, by=world.statistician):
        return services.load_for_trial(trial=world.trial, scale=scale, name="", file="own.xlsx", by=by)

    assert upload(small(ROWS[:2]))
    services.load_for_all(scale=small(), file="nci.xlsx", by=world.admin)
    services.load_for_all(scale=small(version="6.0"), file="nci.xlsx", by=world.admin)
    assert {each.name: each.size for each in open_to(world.trial).values()} == {"CTCAE v5.0": 2, "CTCAE v6.0": 5}
    with refused("have the administrator void it first"):
        upload(small(ROWS[:2], "6.0"))
    for forbidden in (
        lambda: upload(small(), by=world.nurse),
        lambda: services.load_for_all(scale=small(), file="nci.xlsx", by=world.statistician),
        lambda: services.void_scale(scale=open_to(None)["ctcae v5.0"], reason="Wrong", by=world.statistician),
    ):
        with pytest.raises(PermissionDenied):
            forbidden()
