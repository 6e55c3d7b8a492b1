"""Reads the dashboard's sections, tables and charts."""

import re
from html import unescape
from xml.etree import ElementTree

from tests.portal.pages import url

CHARTS = ("swimmer", "path", "rates", "accrual")


def words(html):
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", re.sub(r"</?(a|strong|span)\b[^>]*>", "", html))).split())


class Dashboard:
    def __init__(self, client, world, user=None):
        self.client, self.world = client, world
        client.force_login(user or world.dsmb)
        self.response = client.get(url(world, "dashboard"))
        assert self.response.status_code == 200
        self.html = self.response.content.decode()
        self.images = [unescape(address) for address in re.findall(r'<img src="([^"]*/dashboard/[^"]*)"', self.html)]

    def section(self, name):
        return re.search(rf'<section[^>]* id="{name}".*?</section>', self.html, re.S)[0]

    def text(self, name):
        return words(self.section(name))

    def rows(self, name):
        """The cells of each row in the section's tables, without their heads."""
        bodies = "".join(re.findall(r"<tbody>.*?</tbody>", self.section(name), re.S))
        rows = re.findall(r"<tr>(.*?)</tr>", bodies, re.S)
        return [[words(cell) for cell in re.findall(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", row, re.S)] for row in rows]

    def chart(self, kind):
        """Every piece of text in the chart."""
        response = self.client.get(url(self.world, "dashboard-chart", kind=kind))
        assert (response.status_code, response["Content-Type"]) == (200, "image/svg+xml")
        return [text.text for text in ElementTree.fromstring(response.content).findall(".//{*}text")]
