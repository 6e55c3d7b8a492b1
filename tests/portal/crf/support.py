from apps.crf.services import record_entry
from apps.trials.services.protocols import write_version
from doseline.clinical.answers import answers_from
from tests.world import day, example

LABS = {"sodium": 140, "potassium": 4.1, "creatinine": 0.9, "calcium": 9.4}
SPECIMEN = {"material": "Blood", "code": "B-1"}
BASELINE = {"primary": "Larynx", "diagnosed": day("2024-11-20"), "usual_weight": 80, "weight": 74, "smoking": "Never"}

IN_MICROMOLES = {
    "unit: mg/dL, min: 0.1, max: 20}": "unit: µmol/L, min: 10, max: 2000}",
    "      - {id: potassium, label: Potassium, kind: number, unit: mmol/L, min: 1, max: 10}\n": "",
}
WITHOUT_MARKERS = {"  - id: markers\n    title: Marker results": "  - id: virus\n    title: Virus results"}


def enter(world, patient, form, values, on=None):
    return record_entry(
        patient=patient, form=form, on=day(on) or world.today, answers=answers_from(values), by=world.nurse
    )


def amend(world, changes):
    """A new version, in force from today."""
    files = example(**changes)
    return world.sign_version(write_version(trial=world.trial, files=files, summary="Forms", by=world.statistician))
