from django.urls import path

from apps.amendments import views

urlpatterns = [
    path("protocol/<int:version>/changes/", views.changes, name="version-changes"),
    path("protocol/<int:version>/sign/", views.sign, name="sign-version"),
    path("protocol/<int:version>/cosign/", views.cosign, name="cosign-version"),
]
