"""The demo's accounts, named by role."""

from dataclasses import dataclass

from apps.trials.roles import Role

PASSWORD = "doseline-demo"


@dataclass(frozen=True)
class Part:
    key: str
    name: str
    does: str
    role: Role | None

    @property
    def email(self) -> str:
        return f"{self.key}@demo.invalid"


CAST = {
    part.key: part
    for part in (
        Part("nurse", "Nurse", "Records visits and enrols patients", Role.NURSE),
        Part("statistician", "Statistician", "Reads the recommendation and signs the dose", Role.STATISTICIAN),
        Part("dsmb", "DSMB member", "Watches the dashboard; can pause or stop", Role.DSMB),
        Part("investigator", "Investigator", "Confirms or overrules DLTs", Role.INVESTIGATOR),
        Part("principal", "Principal investigator", "Gives the second signature", Role.PRINCIPAL_INVESTIGATOR),
        Part("data-manager", "Data manager", "Raises and closes queries", Role.DATA_MANAGER),
        Part("unblinded", "Unblinded member", "Reads the approved dose, as a pharmacist does", Role.UNBLINDED),
        Part("administrator", "Administrator", "Manages accounts, sites and teams", None),
    )
}
