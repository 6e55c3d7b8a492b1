import pytest

from doseline import InputError
from tests.engine.clinical.calendars import edition


@pytest.mark.parametrize(
    ("timing", "message"),
    [
        ("at: 1 week", "Give either 'after' or 'before'"),
        ("after: enrolled, before: treatment_end, within: 1 week", "Give either 'after' or 'before'"),
        ("after: surgery, at: 1 week", "'after' must be 'enrolled', 'treatment_start', 'treatment_end' or 'death'"),
        ("before: death, within: 1 week", "Nothing can be scheduled before death."),
        ("before: enrolled, at: 1 week", "'before' needs 'within'"),
        ("after: enrolled, within: 1 week, every: 1 week", "'within' cannot be used with 'every'."),
        ("after: enrolled, at: 1 week, closes: 2 weeks", "but not both"),
        ("after: enrolled, opens: 1 week", "Say when"),
        ("after: enrolled, opens: 2 weeks, closes: 13 days", "cannot close (13 days) before it opens (2 weeks)"),
        ("after: enrolled, at: 1 week, until: 1 year", "'until' needs 'every'"),
        ("after: enrolled, at: 1 week, every: 0 days", "'every' must be at least 1 day."),
        ("after: enrolled, at: 1 week, every: 1 week, until: death", "or treatment_end, not 'death'."),
        ("after: enrolled, at: 30 months, every: 6 months, until: 2 years", "Both count from enrolment."),
        ("after: enrolled, at: 1 day, every: 1 day, until: 2 years", "more than 500 repeats"),
        ("after: treatment_end, at: 1 day, every: 1 day, until: treatment_end", "cannot repeat until the end"),
        ("after: death, at: 1 day, every: 1 day", "What is due at death cannot repeat."),
    ],
)
def test_a_timing_that_cannot_be_followed_is_refused_in_plain_words(timing, message):
    with pytest.raises(InputError) as refusal:
        edition(timing)
    (problem,) = refusal.value.problems
    assert message in problem.message
    assert problem.line > 1


@pytest.mark.parametrize(
    ("keys", "timing", "message"),
    [
        ("visit: true, form: labs, ", "after: enrolled, at: 1 day", "by a 'visit' or by a 'form', not both"),
        ("visit: true, ", "before: enrolled, within: 1 day", "cannot be recorded before enrolment"),
        ("form: labs, ", "after: death, within: 1 day", "No visit or form can be dated after death"),
    ],
)
def test_an_entry_that_nothing_could_do_is_refused(keys, timing, message):
    with pytest.raises(InputError, match=message):
        edition(timing, keys=keys)
