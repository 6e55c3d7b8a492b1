from django.urls import path

from apps.reports import views

urlpatterns = [
    path("dashboard/", views.dashboard, name="dashboard"),
    path("dashboard/<slug:kind>.svg", views.chart, name="dashboard-chart"),
]
