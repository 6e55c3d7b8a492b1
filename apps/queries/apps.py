from django.apps import AppConfig
from django.db.models.signals import post_save


class QueriesConfig(AppConfig):
    name = "apps.queries"

    def ready(self) -> None:
        from apps.audit.audited import trial_changed
        from apps.decisions.models import Evaluation
        from apps.queries.automatic import on_evaluated, on_trial_changed

        trial_changed.connect(on_trial_changed)
        post_save.connect(on_evaluated, sender=Evaluation)
