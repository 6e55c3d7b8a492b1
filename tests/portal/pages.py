"""Reads and submits the portal's pages through the test client, as a browser would."""

import re
from html import unescape
from html.parser import HTMLParser

from django.urls import reverse


def url(world, name, **kwargs):
    """Records may stand for their ids: `url(world, "visit", patient=patient)`."""
    ids = {key: getattr(value, "pk", value) for key, value in kwargs.items()}
    return reverse(name, kwargs={"trial": world.trial.slug, **ids})


def text_of(response):
    html = re.sub(r"<(template|datalist|head)\b.*?</\1>", "", response.content.decode(), flags=re.S)
    html = re.sub(r"</?(a|strong|span|code|abbr)\b[^>]*>", "", html)
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", html)).split())


def heading_of(response):
    return " ".join(unescape(re.search(r"<h1>(.*?)</h1>", response.content.decode(), re.S)[1]).split())


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.open = {}, None

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        name = given.get("name") or ""
        if "__row__" in name:
            self.open = None
        elif tag == "input" and (given.get("type") not in ("radio", "checkbox", "file") or "checked" in given):
            self.values[name] = given.get("value", "on" if "checked" in given else "")
        elif tag in ("textarea", "select"):
            self.open, self.values[name] = (tag, name), ""
        elif tag == "option" and self.open and "selected" in given:
            self.values[self.open[1]] = given["value"]

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.values[self.open[1]] = data.strip()

    def handle_endtag(self, tag):
        if tag in ("textarea", "select"):
            self.open = None


def fields_of(response):
    """What the page's form would send as it stands."""
    parser = _Fields()
    parser.feed(response.content.decode())
    return parser.values


def submit(client, page, typed=(), **more):
    """Sends the form of `page`, an address or a response, with some fields typed in. Follows the redirect."""
    page = client.get(page) if isinstance(page, str) else page
    return client.post(page.request["PATH_INFO"], fields_of(page) | dict(typed) | more, follow=True)
