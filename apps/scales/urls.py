from django.urls import path

from apps.scales import views

urlpatterns = [
    path("manage/scales/", views.manage, name="manage-scales"),
    path("manage/scales/<int:scale>/void/", views.void_common, name="void-common-scale"),
    path("trials/<slug:trial>/protocol/scales/", views.browse, name="scales"),
    path("trials/<slug:trial>/protocol/scales/meanings/", views.meanings, name="term-meanings"),
    path("trials/<slug:trial>/protocol/scales/upload/", views.upload, name="upload-scale"),
    path("trials/<slug:trial>/protocol/scales/<int:scale>/void/", views.void_own, name="void-scale"),
]
