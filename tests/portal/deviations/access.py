from tests.portal.cast import INVESTIGATORS, READERS, SITE_STAFF
from tests.portal.deviations.support import assess, log, rows

RULES = {
    "deviations": READERS | {"dsmb"},
    **dict.fromkeys(["patient-deviations", "deviation-history"], READERS),
    **dict.fromkeys(["log-deviation", "correct-deviation", "void-deviation"], SITE_STAFF | {"data_manager"}),
    **dict.fromkeys(["assess-deviation", "void-deviation-review"], INVESTIGATORS),
}


def arguments(world, patient):
    entered = log(world, patient)
    (row,) = rows(world, "entered:")
    return {
        **{name: {"deviation": entered.pk} for name in ("correct-deviation", "void-deviation")},
        **{name: {"ref": row.ref} for name in ("assess-deviation", "deviation-history")},
        "void-deviation-review": {"review": assess(world, row).pk},
    }
