"""A new trial on a deployment, and what its staff do there over HTTP."""

from tests.servers import wait_for

PASSWORD = "a long test password"  # tests.world's, which cannot be imported without Django's settings
OUT_OF_DATE = "The recommendation is out of date"
BEFORE_THE_DLT = "Escalate to Level 3"
AFTER_THE_DLT = "De-escalate to Level 1"


class Scene:
    def __init__(self, deployment, name, *arguments):
        self.deployment = deployment
        self.facts = deployment.backstage(name, *arguments)
        self.slug = self.facts["slug"]

    def url(self, path, web=0):
        addresses = self.deployment.addresses
        return f"{addresses[web % len(addresses)]}/trials/{self.slug}/{path}"

    def person(self, key):
        return self.deployment.person(key, PASSWORD)

    @property
    def trail(self):
        return self.deployment.backstage("trail", self.slug)

    @property
    def screen(self):
        """The statistician's decision screen."""
        page = self.person("statistician").open(self.url("decision/"))
        assert page.status == 200
        return page.text

    def wait_for_screen(self, text):
        wait_for(lambda: text in self.screen, lambda: f"“{text}” in: {self.screen}\n{self.deployment.logs}", 90)

    def dlt_form(self):
        """On another web process than the other forms, where there are two."""
        url = self.url(f"patients/{self.facts['patient']}/event/", web=1)
        press = self.person("investigator").fill(url, term="Dysphagia", grade=3, began=self.facts["in_window"])

        def save():
            page = press()
            assert "The event is saved." in page.text

        return save

    def signature_form(self):
        return self.person("statistician").fill(self.url("decision/sign/"), password=PASSWORD)

    def enrolment_form(self, by="nurse", web=0):
        """Each form is for another of the scene's eligible candidates."""
        return self.person(by).fill(self.url("enrol/", web), patient=self.facts["candidates"][by].pop())

    def begin_saving_dlt_backstage(self):
        self.deployment.backstage("begin_saving_dlt", self.slug, self.facts["patient"], self.facts["in_window"])
