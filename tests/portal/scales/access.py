from apps.scales import services
from apps.scales.models import LoadedScale
from doseline.terms import Scale, Term
from tests.portal.cast import MEMBERS

RULES = {
    **dict.fromkeys(["scales", "term-meanings"], MEMBERS),
    **dict.fromkeys(["upload-scale", "void-scale"], frozenset({"statistician", "data_manager"})),
}


def arguments(world, patient):
    scale = Scale("", (Term("Skin"),))
    services.load_for_trial(trial=world.trial, scale=scale, name="Late", file="late.csv", by=world.statistician)
    return {name: {"scale": LoadedScale.objects.get().pk} for name in ("void-scale", "void-common-scale")}
