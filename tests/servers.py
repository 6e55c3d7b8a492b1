"""Starts the real `doseline` command on a free loopback port, and ends only the process that it started."""

import os
import re
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

DOSELINE = str(Path(sys.executable).with_name("doseline"))
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def clean_environment(**more):
    """The caller's environment without the test suite's own settings."""
    ours = ("DOSELINE_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)} | more


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def run(*arguments, env=None, cwd=None):
    """A `doseline` command that is expected to end by itself."""
    command = [DOSELINE, *map(str, arguments)]
    return subprocess.run(command, env=env or clean_environment(), cwd=cwd, capture_output=True, text=True, timeout=90)


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what() if callable(what) else what}."
        time.sleep(0.05)
    return found


def status_of(address):
    try:
        with _DIRECT.open(address, timeout=5) as response:
            return response.status
    except urllib.error.HTTPError as error:
        error.close()
        return error.code
    except OSError:
        return None


@contextmanager
def running(command, log, env, cwd=None):
    with open(log, "ab") as stream:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=stream, stderr=subprocess.STDOUT, env=env, cwd=cwd
        )
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@dataclass
class Server:
    address: str
    log: Path
    process: subprocess.Popen

    @property
    def output(self):
        return self.log.read_text()


@contextmanager
def portal(command, folder, *, env=None, program=DOSELINE, healthy=True, port=0, data="data", options=()):
    """`doseline demo` or `doseline serve`, with its data in `folder`/`data`, or with None where it chooses."""
    log = folder / f"{command}-{time.monotonic_ns()}.log"
    arguments = [program, command, "--port", str(port), *options, *(["--data", str(folder / data)] if data else [])]
    with running(arguments, log, env or clean_environment(), cwd=folder) as process:

        def address():
            assert process.poll() is None, log.read_text()
            return re.search(r"is at (http\S+)\n", log.read_text())

        server = Server(wait_for(address, lambda: f"the server to start: {log.read_text()}")[1], log, process)
        if healthy:
            wait_for(lambda: status_of(f"{server.address}/healthz") == 200, lambda: f"health: {server.output}")
        yield server
