from tests.portal.casebook.fixtures import module_world, world
from tests.portal.queries.fixtures import enrolled, patient

__all__ = ["enrolled", "module_world", "patient", "world"]
