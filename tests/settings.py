"""The product's settings, with throwaway keys and a fast password hash.

TEST_DATABASE_URL runs the suite on PostgreSQL. A deployment's DATABASE_URL and REDIS_URL are never used.
"""

import os

for name in [name for name in os.environ if name.startswith("DOSELINE_") or name in ("DATABASE_URL", "REDIS_URL")]:
    del os.environ[name]
os.environ["DOSELINE_SECRET_KEY"] = "a key for the test suite's sessions, and for nothing else"
os.environ["DOSELINE_AUDIT_KEY"] = "a key for the test suite's audit trail, and for nothing else"
if url := os.environ.get("TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = url

from config.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # otherwise every test client lists the static files anew
