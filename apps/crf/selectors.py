from apps.crf.models import forms_of
from apps.trials.models import ProtocolVersion, Trial
from apps.trials.selectors import signed_versions


def entry_versions(trial: Trial) -> dict[str, ProtocolVersion]:
    """For each form, the version that a new entry takes: the one in force, or the last that had a dropped form.

    It cannot depend on the entry's date, which is typed on the same page as the values that must suit its units.
    """
    found: dict[str, ProtocolVersion] = {}
    for version in signed_versions(trial).filter(effective_on__lte=trial.today()).reverse():
        for form in forms_of(version):
            found.setdefault(form, version)
    return found
