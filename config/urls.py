from django.conf import settings
from django.urls import include, path

from apps.decisions.health import healthz
from apps.worklist.views import home

_IN_A_TRIAL = [path("", include(f"apps.{app}.urls")) for app in ("worklist", "casebook", "decisions", "reports")]

urlpatterns = [
    path("", home, name="home"),
    path("healthz", healthz),
    path("", include("apps.accounts.urls")),
    path("", include("apps.trials.urls")),
    path("trials/<slug:trial>/", include(_IN_A_TRIAL)),
]
if settings.DEMO:
    urlpatterns.append(path("demo/", include("apps.demo.urls")))
