from datetime import UTC, datetime

from apps.notifications.digest import write_digests
from apps.notifications.sending import send_waiting


def test_the_digest_comes_once_from_seven_at_the_site_to_those_with_work(world, mailbox):
    def at(*when):
        world.go(datetime(2025, *when, tzinfo=UTC))
        world.evaluate()
        write_digests()
        send_waiting()
        return mailbox.told("Your work for")

    world.cohort()  # at the north site, whose treatment has not been recorded
    assert at(1, 2, 12, 59) == []  # 06:59 in Chicago
    assert at(1, 2, 13, 0) == ["investigator", "nurse", "principal"]
    assert len(at(1, 3, 5, 59)) == 3  # still 2 January there
    assert len(at(1, 3, 13, 0)) == 6
    assert mailbox.messages[0]["Subject"] == "Your work for 02 Jan 2025"
    assert mailbox.messages[0].get_content().splitlines()[0] == "In HN-PROTON"
    assert "001" not in mailbox.messages[0].get_content()
