"""Start the portal on a data folder: keys, database, worker and web server."""

import os
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from config.keys import create_missing_keys
from doseline.errors import InputError

_DATABASE = "doseline.sqlite3"
_DEMO_MARK = "DEMO"
_MIGRATION_LOCK = 0x646F7365  # any number that every copy of the server agrees on


def demo(folder: Path, port: int) -> None:
    if (folder / _DATABASE).exists() and not (folder / _DEMO_MARK).exists():
        raise InputError(f"{folder} holds real trials. Give the demo a folder of its own.")
    # Synthetic patients and open accounts must never reach a deployment's database, keys or address.
    for name in list(os.environ):
        if name in ("DATABASE_URL", "REDIS_URL") or name.startswith("DOSELINE_"):
            del os.environ[name]
    os.environ["DOSELINE_DEMO"] = "1"
    with _listening("127.0.0.1", port) as listener, _claimed(folder):
        (folder / _DEMO_MARK).write_text("This folder holds synthetic data.\n")
        _prepare(folder)
        from apps.demo.story import load_demo

        load_demo()
        _run(listener, f"The Doseline demo is at {_address(listener)}. Its data are synthetic.")


def serve(folder: Path, host: str, port: int) -> None:
    if (folder / _DEMO_MARK).exists():
        raise InputError(f"{folder} holds the demo. Give real trials a folder of their own.")
    os.environ.pop("DOSELINE_DEMO", None)
    os.environ["DOSELINE_HOSTS"] = f"{os.environ.get('DOSELINE_HOSTS', '')} {host}"
    with _listening(host, port) as listener, _claimed(folder):
        _prepare(folder)
        from django.conf import settings
        from django.urls import reverse

        from apps.accounts.services import offer_first_administrator

        address = settings.PUBLIC_URL or _address(listener)
        greeting = f"Doseline is at {address}."
        if token := offer_first_administrator():
            link = address + reverse("set-up", args=[token])
            greeting += f"\nCreate the administrator with this link, which works once:\n{link}"
        _run(listener, greeting)


def open_existing(folder: Path) -> None:
    if not os.environ.get("DATABASE_URL") and not (folder / _DATABASE).is_file():
        raise InputError(f"{folder} holds no Doseline database. Name the folder with --data.")
    _load_django(folder)


def _load_django(folder: Path) -> None:
    os.environ["DOSELINE_DATA"] = str(folder)
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    from django.db import OperationalError, connection

    import config.wsgi  # noqa: F401

    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise InputError(f"The database cannot be reached: {error}") from None


def _prepare(folder: Path) -> None:
    new_keys = create_missing_keys(folder)
    _load_django(folder)
    from django.core.management import call_command
    from django.db import connection

    from apps.audit.verification import key_fits

    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])  # held until the connection closes
    call_command("migrate", verbosity=0)
    connection.close()
    if not key_fits():
        for file in new_keys:
            file.unlink()
        raise InputError(
            "The audit key is not the one that this database was written with. "
            f"Restore {folder / 'audit.key'} or set DOSELINE_AUDIT_KEY."
        )


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    lock = FileLock(folder / "server.lock")
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not (os.environ.get("DATABASE_URL") and os.environ.get("REDIS_URL")):
            lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"Another Doseline server is using {folder}.") from None
    except OSError as error:
        raise InputError(f"{folder} cannot be used as the data folder: {error.strerror}.") from None
    try:
        yield
    finally:
        lock.release()


def _listening(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}. Try another --port.") from None


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{'localhost' if host in ('0.0.0.0', '::', '::1') else host}:{port}"


def _run(listener: socket.socket, greeting: str) -> None:
    import waitress
    from django.conf import settings

    from config.embedded import start_worker
    from config.wsgi import application

    if not settings.REDIS_URL:
        start_worker()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    print(greeting, flush=True)
    with suppress(KeyboardInterrupt):
        waitress.serve(application, sockets=[listener], threads=8, ident="Doseline", max_request_body_size=20 * 2**20)
