"""Time to a healthy demo, and from a save to the new recommendation: `python -m benchmarks.portal`.

With TEST_DATABASE_URL set, it also measures on PostgreSQL and Redis.
"""

import os
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.guards.deployments import Deployment, Embedded, Production
from tests.guards.scenes import AFTER_THE_DLT, Scene
from tests.servers import clean_environment, portal

STARTS = 3
SAVES = 15


def seconds_to_healthy(folder: Path, bytecode: Path) -> float:
    env = clean_environment(PYTHONPYCACHEPREFIX=str(bytecode), PYTHONDONTWRITEBYTECODE="")
    began = time.perf_counter()
    with portal("demo", folder, env=env, data=None):
        return time.perf_counter() - began


def seconds_to_recommendation(deployment: Deployment) -> float:
    scene = Scene(deployment, "one_dlt_from_elimination", False)
    save = scene.dlt_form()
    scene.person("statistician")  # signing in is not part of it
    began = time.perf_counter()
    save()
    scene.wait_for_screen(AFTER_THE_DLT)
    return time.perf_counter() - began


def report(what: str, seconds: list[float]) -> None:
    print(f"{what}: median {median(seconds):.2f} s, slowest {max(seconds):.2f} s, of {len(seconds)}", flush=True)


def main() -> None:
    with TemporaryDirectory() as scratch:
        root = Path(scratch)
        caches = [root / f"bytecode-{start}" for start in range(STARTS)]
        report("Demo healthy, no bytecode", [seconds_to_healthy(root, cache) for cache in caches])
        report("Demo healthy, with bytecode", [seconds_to_healthy(root, cache) for cache in caches])
        deployments: list[Deployment] = [Embedded(root / "embedded")]
        if url := os.environ.get("TEST_DATABASE_URL"):
            deployments.append(Production(root / "production", url, sweep_seconds=60))
        for deployment in deployments:
            deployment.folder.mkdir()
            with deployment:
                deployment.start()
                seconds = [seconds_to_recommendation(deployment) for _ in range(SAVES)]
            report(f"Save to recommendation, {deployment.folder.name}", seconds)


if __name__ == "__main__":
    main()
