import shutil
import signal
import socket
import sys
from urllib.parse import urlsplit

import pytest

from tests.commands.support import EMAIL, PASSWORD, assert_refused
from tests.guards.people import Person
from tests.servers import DOSELINE, clean_environment, portal, run, running, wait_for

pytestmark = pytest.mark.embedded


@pytest.fixture(scope="module")
def demo(demo_data, tmp_path_factory):
    """Started from the shell of someone who also runs a deployment, here at a socket of the test's own."""
    with socket.create_server(("127.0.0.1", 0)) as deployment:
        deployment.setblocking(False)
        at = f"127.0.0.1:{deployment.getsockname()[1]}"
        env = clean_environment(
            DATABASE_URL=f"postgresql://{at}/real", REDIS_URL=f"redis://{at}", DOSELINE_URL=f"https://{at}"
        )
        folder = tmp_path_factory.mktemp("demo")
        shutil.copytree(demo_data, folder / "data")
        with portal("demo", folder, env=env) as server:
            server.deployment = deployment
            yield server


def test_it_ignores_a_deployments_variables(demo):
    with pytest.raises(BlockingIOError):
        demo.deployment.accept()


def test_it_listens_on_loopback_only(demo):
    address = urlsplit(demo.address)
    assert address.hostname == "127.0.0.1"
    if sys.platform == "linux":  # where this fails if the port is taken on every address
        socket.create_server(("127.0.0.2", address.port)).close()


def test_it_starts_without_a_warning_or_an_error(demo):
    assert [line for line in demo.output.splitlines() if "WARNING" in line or "ERROR" in line] == []


def test_the_demo_and_real_trials_never_share_a_folder(demo, data):
    assert_refused(run("serve", "--port", 0, "--data", demo.log.parent / "data"), "holds the demo")
    assert_refused(run("demo", "--port", 0, "--data", data), "holds real trials")
    (data / "doseline.sqlite3").unlink()  # as with PostgreSQL, where the folder holds only keys
    assert_refused(run("demo", "--port", 0, "--data", data), "holds real trials")


def test_two_servers_on_one_host_do_not_sign_each_other_out(demo, data, tmp_path):
    with portal("serve", tmp_path) as real:
        person = Person().sign_in(demo.address, "nurse@demo.invalid", "doseline-demo")
        person.sign_in(real.address, EMAIL, PASSWORD)

        assert [server for server in (demo, real) if "/sign-in/" in person.open(server.address).url] == []


def test_ctrl_c_stops_it_cleanly_and_removes_its_folder(tmp_path):
    with portal("demo", tmp_path, env=clean_environment(TMPDIR=str(tmp_path)), data=None) as server:
        (folder,) = tmp_path.glob("doseline-demo-*")
        said = server.output

        server.process.send_signal(signal.SIGINT)

        assert server.process.wait(30) == 0
    assert server.output == said
    assert not folder.exists()


def test_sigterm_does_the_same_even_while_it_starts(tmp_path):
    log = tmp_path / "demo.log"
    with running([DOSELINE, "demo", "--port", "0"], log, clean_environment(TMPDIR=str(tmp_path))) as process:
        (journal,) = wait_for(lambda: list(tmp_path.glob("doseline-demo-*/*-wal")), "the demo's database")

        process.terminate()

        assert process.wait(30) == 0
    assert "Traceback" not in log.read_text()
    assert not journal.parent.exists()
