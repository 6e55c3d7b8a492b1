from apps.deviations import services
from apps.deviations.log import rows_of


def account(world, concerns, **more):
    given = {"on": world.today, "category": "Treatment", "text": "A fraction was given twice.", "major": True}
    return services.Account(concerns, **given | more)


def log(world, concerns, by=None, **more):
    return services.log_deviation(trial=world.trial, account=account(world, concerns, **more), by=by or world.principal)


def rows(world, prefix=""):
    """Of this app's own making, whatever the other apps find."""
    return [row for row in rows_of(world.trial) if row.key.startswith(prefix or ("dosing:", "entered:"))]


def assess(world, row, major=True, by=None, **more):
    given = {"digest": row.digest, "cause": "A slip.", "action": "Staff were retrained."} | more
    signer = world.signer(by or world.principal)
    return services.assess(trial=world.trial, ref=row.ref, major=major, signer=signer, **given)
