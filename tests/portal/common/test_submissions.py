from apps.common.models import Submission
from apps.common.submissions import forget_old_submissions
from apps.patients.models import Patient
from tests.portal.pages import submit, url


def test_going_back_and_changing_a_form_is_a_new_submission(world, client_of):
    client = client_of(world.nurse)
    page = client.get(url(world, "screen"))
    submit(client, page)
    submit(client, page, number="002")
    assert [patient.number for patient in Patient.objects.all()] == ["001", "002"]


def test_a_refused_form_can_be_sent_again_unchanged(world, client_of):
    client = client_of(world.nurse)
    late = {"on": "02 Jan 2025"}
    page = client.get(url(world, "screen"))
    submit(client, page, late)
    assert not Patient.objects.exists()
    world.go("2025-01-03")
    submit(client_of(world.nurse), page, late)
    assert Patient.objects.count() == 1


def test_submissions_are_forgotten_after_two_days(world, client_of):
    submit(client_of(world.nurse), url(world, "screen"))
    for on, kept in (("2025-01-02", 1), ("2025-01-04", 0)):
        world.go(on)
        forget_old_submissions()
        assert Submission.objects.count() == kept
