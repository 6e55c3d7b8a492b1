from apps.queries.services import raise_query
from tests.portal.cast import READERS

RULES = {
    **dict.fromkeys(["queries", "patient-queries", "query"], READERS),
    **dict.fromkeys(["new-query", "raise-query", "void-query"], frozenset({"data_manager"})),
}


def arguments(world, patient):
    query = raise_query(
        patient=patient, record=patient, field="initials", text="Missing?", seen=world.revision, by=world.data_manager
    )
    return {
        "raise-query": {"kind": "patients.patient", "record": patient.pk},
        "query": {"number": query.number},
        "void-query": {"number": query.number},
    }
