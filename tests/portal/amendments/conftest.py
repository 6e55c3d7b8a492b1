from tests.portal.casebook.fixtures import module_world, world  # noqa: F401
