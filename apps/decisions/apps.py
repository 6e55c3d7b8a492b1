from django.apps import AppConfig


class DecisionsConfig(AppConfig):
    name = "apps.decisions"

    def ready(self) -> None:
        from apps.audit.audited import trial_changed
        from apps.decisions.services.places import on_trial_changed

        trial_changed.connect(on_trial_changed)
