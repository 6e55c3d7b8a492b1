from django.urls import path

from apps.worklist import views

urlpatterns = [
    path("", views.landing, name="trial"),
    path("today/", views.worklist, name="worklist"),
]
