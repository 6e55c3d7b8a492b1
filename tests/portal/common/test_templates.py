from pathlib import Path

from django.template.loader import get_template


def test_every_template_compiles(settings):
    (root,) = map(Path, settings.TEMPLATES[0]["DIRS"])
    compiled = [get_template(path.relative_to(root).as_posix()) for path in root.rglob("*.html")]
    assert len(compiled) > 100
