import pytest

from doseline.dates import Duration, parse_date, parse_date_range, show_date
from tests.engine.support import on


@pytest.mark.parametrize(
    ("span", "start", "end"),
    [
        ("3 months", "2025-11-30", "2026-02-28"),
        ("6 months", "2023-08-31", "2024-02-29"),
        ("1 year", "2024-02-29", "2025-02-28"),
        ("7 weeks", "2025-01-05", "2025-02-23"),
        ("0 days", "2025-01-05", "2025-01-05"),
    ],
)
def test_spans_follow_the_calendar_and_clamp_to_the_months_end(span, start, end):
    assert Duration.parse(span).after(on(start)) == on(end)


@pytest.mark.parametrize("text", ["3", "1.5 months", "-1 day", "3 fortnights", "101 years"])
def test_an_unusable_span_is_refused(text):
    with pytest.raises(ValueError, match=text):
        Duration.parse(text)


@pytest.mark.parametrize("text", ["2026-03-05", "05 Mar 2026", "05MAR2026", "5th March 2026", "March 5, 2026"])
def test_a_date_may_be_spelt_in_any_unambiguous_way(text):
    assert show_date(parse_date(text)) == "05 Mar 2026"


@pytest.mark.parametrize(
    ("text", "cause"),
    [("05/03/2026", "which number"), ("2026-02-30", "calendar"), ("Mar 2026", "needs a day"), ("0026-03-05", "year")],
)
def test_a_date_is_never_guessed(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_date(text)


def test_a_partial_date_is_the_range_of_days_it_can_mean():
    assert parse_date_range("UNK-Feb-2024") == (on("2024-02-01"), on("2024-02-29"))
    assert parse_date_range("2024") == (on("2024-01-01"), on("2024-12-31"))
