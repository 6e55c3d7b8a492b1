from apps.followup.services import rulings
from tests.portal.reports.reading import Dashboard
from tests.world import World, example


def test_without_a_signed_mtd_the_end_points_are_provisional_and_the_other_doses_follow(world, client):
    world.follow(world.cohort(), dlts=1)
    world.follow(world.cohort(), dlts=2)
    page = Dashboard(client, world)
    assert "End points at Level 3 Provisional" in page.text("endpoints")  # 2 of 3 is nearer 75% than 1 of 3
    assert "For comparison: Level 2" in page.text("endpoints")
    assert [row[1:] for row in page.rows("endpoints")] == [
        ["3 of 3 (100%)", "0", "29% to 100%", "Met"],  # the cube root of 0.025 is 0.292
        ["0 of 3 (0%)", "0", "0% to 71%", "Met"],
        ["2 of 3 (67%) Patients 004 and 005", "0", "9% to 99%", "Met"],
        ["3 of 3 (100%)", "0", "29% to 100%", "Met"],
        ["0 of 3 (0%)", "0", "0% to 71%", "Met"],
        ["1 of 3 (33%) Patient 001", "0", "1% to 91%", "Met"],
    ]


def test_nothing_is_met_by_patients_who_have_only_just_enrolled(world, client):
    world.cohort()
    rows = Dashboard(client, world).rows("endpoints")
    assert [row[0].split("Required: ")[1] for row in rows] == ["at least 80%", "no patient", "at most 80%"]
    assert [row[1:] for row in rows] == 3 * [
        ["0 of 3 (0%) so far", "3 Could reach 100%", "0% to 100%", "Not yet known"]
    ]


def test_an_overruled_dlt_leaves_the_dlt_rate_but_not_the_end_point(world, client):
    first, *_ = world.follow(world.cohort(), dlts=1)
    signer = world.signer(world.principal)
    period = first.gradeperiods.get()
    rulings.rule_on_dlt(period=period, counts=False, reason="From the tumour.", seen=world.revision, signer=signer)
    page = Dashboard(client, world)
    assert page.rows("rates")[1][:3] == ["Level 2", "3", "0"]
    assert page.rows("endpoints")[2][1] == "1 of 3 (33%) Patient 001"


def test_the_signed_mtd_stands_over_the_designs_choice_with_or_without_the_worker(db, client):
    with World(example(**{"max_patients: 18": "max_patients: 6"})) as world:
        world.follow(world.cohort(), dlts=1)
        *_, last = world.follow(world.cohort(), dlts=2)
        world.sign("result-2", "Level 3 was hard to bear.")
        assert "End points at the MTD, Level 2" in Dashboard(client, world).text("endpoints")
        world.evaluate()
        assert "must be signed again" not in Dashboard(client, world).text("endpoints")
        world.report(last, "Myelitis", 3)
        world.evaluate()
        assert "must be signed again" in Dashboard(client, world).text("endpoints")


def test_a_trial_signed_with_no_mtd_says_so(db, client):
    with World(example(**{"max_patients: 18": "max_patients: 3"})) as world:
        world.follow(world.cohort(), dlts=2)
        world.sign("result-none", "Too toxic.")
        assert "The trial ended with no MTD" in Dashboard(client, world).text("endpoints")


def test_a_result_is_not_the_mtd_until_it_has_its_second_signature(db, client):
    with World(example(**{"max_patients: 18": "max_patients: 6", "target: 0.75": "target: 0.65"})) as world:
        world.follow(world.cohort(), dlts=2)
        world.follow(world.cohort(), dlts=2)  # a tie above the target goes to the lower dose
        higher = world.sign("result-3", "It was borne well.")
        assert "End points at Level 2 Provisional" in Dashboard(client, world).text("endpoints")
        world.cosign(higher)
        assert "End points at the MTD, Level 3" in Dashboard(client, world).text("endpoints")


def test_with_every_tried_dose_eliminated_no_dose_stands_as_the_mtd(world, client):
    world.follow(world.cohort(), dlts=3)
    page = Dashboard(client, world)
    assert "the design could select none" in page.text("endpoints")
    assert "For comparison: Level 2 Eliminated" in page.text("endpoints")
    assert page.rows("endpoints")[2][4] == "Not met"
