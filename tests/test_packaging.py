"""The wheel works away from the checkout, and the locks can be used anywhere."""

import re
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.guards.people import Person
from tests.servers import clean_environment, portal

ROOT = Path(__file__).resolve().parents[1]


def output_of(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=clean_environment(PYTHONPATH=""), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def install_wheel(folder):
    """Into a new environment that borrows this one's libraries, but not its link to the checkout."""
    output_of(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder, cwd=ROOT)
    (wheel,) = folder.glob("*.whl")
    venv.create(folder / "env", symlinks=True)
    python = folder / "env/bin/python"
    output_of(sys.executable, "-m", "pip", "--python", python, "install", "--no-index", "--no-deps", wheel, cwd=folder)
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    assert output_of(python, "-c", "import config; print(config.__file__)", cwd=folder).startswith(str(packages))
    return folder / "env/bin/doseline"


@pytest.mark.embedded
def test_the_demo_runs_from_a_wheel(tmp_path):
    program = install_wheel(tmp_path.resolve())

    assert "escalate" in output_of(program, "table", "hn-proton", cwd=tmp_path).lower()
    with portal("demo", tmp_path, program=program, env=clean_environment(PYTHONPATH="")) as server:
        nurse = Person().sign_in(server.address, "nurse@demo.invalid", "doseline-demo")
        home = nurse.open(server.address)
        assert "Accrual is suspended" in home.text
        assets = re.findall(r'(?:href|src)="(/static/[^"]+)"', home.content.decode())
        assert "/static/doseline.css" in assets
        assert {nurse.open(server.address + asset).status for asset in assets} == {200}


def test_the_locks_meet_the_declared_dependencies_and_name_no_index():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())
    project = declared["project"]
    needs = {
        "requirements.lock": project["dependencies"],
        "requirements-dev.lock": project["dependencies"] + project["optional-dependencies"]["dev"],
        "requirements-build.lock": declared["build-system"]["requires"],
    }
    for lock, requirements in needs.items():
        text = (ROOT / lock).read_text()
        assert "://" not in text
        pins = dict(re.findall(r"^([\w.-]+)==(\S+)", text, re.M))
        for requirement in map(Requirement, requirements):
            pin = pins.get(canonicalize_name(requirement.name))
            assert pin, f"{lock} lacks {requirement}. Run `make lock`."
            assert pin in requirement.specifier, f"{lock} does not meet {requirement}. Run `make lock`."
