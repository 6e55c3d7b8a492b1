"""A real Celery worker and scheduler, as threads of the web process."""

from threading import Thread

from celery.beat import Service
from celery.worker import WorkController

from apps.decisions.health import forget_heartbeat
from config.celery import app


def start_worker() -> None:
    forget_heartbeat()  # an earlier server's worker must not vouch for this one
    app.loader.import_default_modules()
    app.finalize()
    # With a limit on prefetching, the in-memory transport idles for seconds between tasks.
    worker = WorkController(
        app=app, pool="solo", prefetch_multiplier=0, without_heartbeat=True, without_mingle=True, without_gossip=True
    )
    Thread(target=worker.start, name="worker", daemon=True).start()
    Thread(target=Service(app, max_interval=1).start, name="beat", daemon=True).start()
    app.send_task("doseline.sweep")
