"""Trials for the dashboard's tests, built through the real services."""

from datetime import timedelta

from apps.followup.models import ExitRuling
from apps.followup.services import leaving, rulings
from tests.world import day


def withdraw(world, patient, on):
    world.go(on)
    leaving.record_withdrawal(patient=patient, on=day(on), details="Moved away.", by=world.principal)


def die(world, patient, on, attribution):
    world.go(on)
    leaving.record_death(patient=patient, on=day(on), term="Sepsis", attribution=attribution, by=world.principal)


def rule(world, patient, outcome):
    signer, outcome = world.signer(world.principal), ExitRuling.Outcome(outcome)
    rulings.rule_on_exit(patient=patient, outcome=outcome, reason="Reviewed.", seen=world.revision, signer=signer)


def run_to_the_end(world):
    """Level 3 is eliminated by 004 to 006. Level 2 has 12 evaluable patients, 7 of them with a DLT, and one more.

    007 withdraws under treatment and is replaced. 014 dies of treatment inside the window, which the board answers.
    """
    world.follow(world.cohort(), dlts=1)
    world.follow(world.cohort(), dlts=3)
    leaver, *others = world.cohort()
    world.treat(leaver, world.today + timedelta(days=20), completed=False)
    withdraw(world, leaver, world.today + timedelta(days=10))
    rule(world, leaver, "unevaluable")
    world.follow([*others, *world.cohort(size=1)], dlts=2)
    world.follow(world.cohort(), dlts=2)
    victim, *others = world.cohort()
    world.treat(victim, world.today + timedelta(weeks=7))
    died = world.today + timedelta(days=120)
    world.follow(others, dlts=1)
    today = world.today
    die(world, victim, died, "probable")
    world.go(today)
    rule(world, victim, "dlt")
