from django.db import models


class Submission(models.Model):
    """A form that was saved, so that sending it again only repeats the answer."""

    key = models.CharField(max_length=64, primary_key=True)
    redirect = models.TextField()
    at = models.DateTimeField(db_index=True)
