from django.urls import path

from apps.demo import views

urlpatterns = [path("sign-in/<slug:part>/", views.sign_in_as, name="demo-sign-in")]
