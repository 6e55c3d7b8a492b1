from tests.portal.casebook.fixtures import module_world, patient, world

__all__ = ["module_world", "patient", "world"]
