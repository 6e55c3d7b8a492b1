from django.urls import include, path

from apps.trials.views import manage, protocol

_MANAGE = [
    path("", manage.trial_team, name="manage-trial"),
    path("sites/add/", manage.add_site, name="add-site"),
    path("sites/<int:site>/", manage.correct_site, name="correct-site"),
    path("members/add/", manage.add_member, name="add-member"),
    path("members/<int:membership>/remove/", manage.end_membership, name="end-membership"),
]
_PROTOCOL = [
    path("", protocol.protocol, name="protocol"),
    path("new/", protocol.new_version, name="new-version"),
    path("<int:version>/", protocol.protocol, name="protocol-version"),
    path("<int:version>/file/", protocol.download, name="protocol-file"),
    path("<int:version>/file/<str:name>", protocol.download, name="protocol-attachment"),
]

urlpatterns = [
    path("manage/trials/", manage.trials, name="manage-trials"),
    path("manage/new-trial/", manage.new_trial, name="new-trial"),
    path("manage/trials/<slug:trial>/", include(_MANAGE)),
    path("trials/<slug:trial>/protocol/", include(_PROTOCOL)),
]
