from apps.toxicity.services.entry import NewEvent, add_baseline_condition
from tests.portal.reports.reading import Dashboard
from tests.world import World, example


def test_each_patient_counts_once_in_a_row_at_their_worst_emergent_grade(world, client):
    first, second, third = world.cohort()
    world.go("2025-02-01")
    world.report(first, "Dysphagia", 3, "2025-01-05", "2025-01-10")
    world.report(first, "Dysphagia", 1, "2025-01-20")
    world.report(first, "Fatigue", 2)
    add_baseline_condition(patient=second, new=NewEvent("Dysphagia", 2, "2024-12-01"), by=world.nurse)
    world.report(second, "Fatigue", 2)
    world.visit(third, "2025-02-01")
    page = Dashboard(client, world)
    assert "Level 2 3 patients, 2 never assessed" in page.text("grades")
    assert page.rows("grades") == [
        ["Any event", "0", "1", "1", "0", "0"],
        ["Dysphagia", "0", "0", "1", "0", "0"],
        ["Fatigue", "0", "2", "0", "0", "0"],
    ]


def test_no_events_in_patients_who_were_never_assessed_does_not_look_safe(world, client):
    world.cohort()
    assert "Never assessed at Level 2: 3 of 3." in Dashboard(client, world).text("grades")


def test_more_doses_than_fit_across_a_page_go_in_a_further_table(db, client):
    with World(example(**{"Level 3]": "Level 3, Level 4]", "start: 2": "start: 1"})) as world:
        for _ in range(3):
            world.follow(world.cohort())
        world.report(world.cohort(size=1)[0], "Fatigue", 2)
        fatigue = [row[1:] for row in Dashboard(client, world).rows("grades") if row[0] == "Fatigue"]
        assert fatigue == [["0"] * 15, ["0", "1", "0", "0", "0"]]
