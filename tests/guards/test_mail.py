from tests.guards.scenes import Scene
from tests.servers import wait_for


def test_the_worker_mails_that_a_dlt_has_frozen_the_places(deployment):
    scene = Scene(deployment, "one_dlt_from_elimination", True)
    subject, mailbox = f"{scene.slug.upper()}: Places are frozen", deployment.mailbox

    scene.dlt_form()()

    wait_for(lambda: len(mailbox.told(subject)) >= 6, lambda: f"the e-mails.\n{deployment.logs}", 90)
    assert mailbox.told(subject) == ["investigator", "nurse", "principal", "south-nurse", "statistician", "unblinded"]
