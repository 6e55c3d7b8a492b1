from datetime import timedelta

from tests.portal.cast import INVESTIGATORS, READERS, SITE_STAFF
from tests.portal.radiotherapy.support import accept, give, pause, plan_for

RULES = {
    "patient-radiotherapy": READERS,
    **dict.fromkeys(["new-plan", "correct-plan", "void-plan", "new-break", "correct-break", "void-break"], SITE_STAFF),
    **dict.fromkeys(["new-fractions", "void-fractions", "correct-fraction", "void-fraction"], SITE_STAFF),
    **dict.fromkeys(["accept-plan", "void-plan-acceptance"], INVESTIGATORS),
}


def arguments(world, patient):
    first, second = patient.enrolled_on, patient.enrolled_on + timedelta(days=1)
    plan = plan_for(world, patient, cord="55")
    return {
        **{name: {"plan": plan.pk} for name in ("correct-plan", "void-plan", "accept-plan")},
        "void-plan-acceptance": {"acceptance": accept(world, plan).pk},
        **dict.fromkeys(["correct-fraction", "void-fraction"], {"fraction": give(world, plan, first)[0].pk}),  # noqa: RUF024
        **dict.fromkeys(["correct-break", "void-break"], {"pause": pause(world, patient, second, second).pk}),  # noqa: RUF024
    }
