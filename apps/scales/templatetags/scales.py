"""The parts of the Protocol page that depend on which scales are loaded."""

from django import template

from apps.scales.selectors import vocabulary_of
from apps.trials.models import ProtocolVersion
from doseline.designs.base import Finding
from doseline.protocol.checks import check_protocol

register = template.Library()


@register.simple_tag
def findings_of(version: ProtocolVersion) -> list[Finding]:
    return check_protocol(version.protocol, vocabulary_of(version.trial, version.protocol).scales)
