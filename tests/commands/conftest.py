import re
import shutil

import pytest

from tests.commands.support import EMAIL, PASSWORD
from tests.guards.people import Person
from tests.servers import portal


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """What `serve` printed on an empty folder, and the folder once its link had made the administrator."""
    folder = tmp_path_factory.mktemp("first-run")
    with portal("serve", folder) as server:
        link = re.search(r"http\S+/set-up/\S+", server.output)[0]
        typed = {"name": "Administrator", "email": EMAIL, "new_password": PASSWORD, "password_again": PASSWORD}
        assert "/set-up/" not in Person().fill(link, **typed)().url
    return server.output, folder / "data"


@pytest.fixture
def data(first_run, tmp_path):
    """A data folder with an administrator, where `portal(..., tmp_path)` looks for one."""
    return shutil.copytree(first_run[1], tmp_path / "data")
