from tests.portal.cast import MEMBERS

RULES = {"version-changes": MEMBERS}


def arguments(world, patient):
    return {}
