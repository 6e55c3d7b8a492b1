from django.urls import path

from apps.decisions.views import screens

urlpatterns = [path("dashboard/", screens.log, name="dashboard")]
