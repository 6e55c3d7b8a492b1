import pytest

from tests.engine.support import HN_TEXT, hn_with, problems_of

FORM = """
forms:
  - id: test
    title: Test
    fields:
      - {id: weight, label: Weight, kind: number}
      - {id: double, label: Double, kind: computed, formula: 2 * loss}
      - {label: Loss, %s}
"""
LOSS = len((HN_TEXT + FORM).splitlines())


@pytest.mark.parametrize(
    ("keys", "line", "message"),
    [
        (
            "id: loss, kind: computed, formula: 80 - wieght",
            LOSS,
            "'wieght' is not a field here. Did you mean 'weight'?",
        ),
        ("id: loss, kind: computed, formula: 80 -", LOSS, "The formula needs a value at its end."),
        ("id: loss, kind: computed, formula: loss + 1", LOSS, "'loss' cannot be computed from itself."),
        (
            "id: loss, kind: computed, formula: double",
            LOSS - 1,
            "'double' and 'loss' cannot be computed from one another.",
        ),
        ("id: loss, kind: computed, formula: weight > 1", LOSS - 1, "'*' needs a number, but 'loss' is yes or no."),
        (
            "id: loss, kind: number, required_if: weight",
            LOSS,
            "'required_if' needs yes or no, but 'weight' is a number.",
        ),
        ("id: loss, kind: number, required_if: loss > 1", LOSS, "Whether 'loss' is required cannot depend on its own"),
        ("id: loss, kind: number, min: 2, max: 1", LOSS, "'min' (2) cannot be above 'max' (1)."),
        ("id: loss, kind: choice, choices: [A, A]", LOSS, "There is more than one choice 'A'."),
        ("id: loss, kind: choice, choices: [A, Unknown]", LOSS, "Leave out 'Unknown'"),
        ("id: today, kind: date", LOSS, "'today' has a meaning in formulas"),
        ("id: weight, kind: date", LOSS - 3, "There is more than one field with the id 'weight'."),
    ],
)
def test_a_faulty_field_is_reported_at_its_line(keys, line, message):
    (problem,) = problems_of(hn_with, (HN_TEXT, HN_TEXT + FORM % keys))
    assert problem.message.startswith(message)
    assert problem.line == line
