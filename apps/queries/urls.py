from django.urls import path

from apps.queries import views

urlpatterns = [
    path("queries/", views.queries, name="queries"),
    path("queries/new/<int:patient>/", views.choose_record, name="new-query"),
    path("queries/new/<int:patient>/<str:kind>/<int:record>/", views.raise_query, name="raise-query"),
    path("queries/<int:number>/void/", views.void_query, name="void-query"),
    path("patients/<int:patient>/queries/", views.patient_queries, name="patient-queries"),
    path("patients/<int:patient>/queries/<int:number>/", views.query, name="query"),
]
