"""A patient who meets the example protocol's criteria, with room to spare."""

from dataclasses import replace

from doseline.clinical.answers import answers_from
from doseline.clinical.sheets import asks_test_date

VALUES = {
    **{"age": 60, "sex": "Male", "squamous": True, "t": "T3", "n": "N1", "m": "M0", "ecog": "0"},
    **{"prior_radiotherapy": False, "weight": 72, "neutrophils": 4, "platelets": 250, "creatinine": 1},
    **{"calcium": 9.4, "albumin": 4.2, "alt": 25, "alt_uln": 40},
}


def eligible_answers(rules, tested, **changes):
    """A change to None leaves a blank. A required field that the example lacks gets its first possible answer."""
    fields = {field.id: field for field in rules.fields}
    values = {name: VALUES[name] if name in VALUES else _first_answer(field, tested) for name, field in fields.items()}
    answers = answers_from({name: value for name, value in (values | changes).items() if value is not None})
    undated = [name for name, each in answers.items() if each.is_known and not each.tested_on]
    return answers | {
        name: replace(answers[name], tested_on=tested) for name in undated if asks_test_date(fields[name])
    }


def _first_answer(field, today):
    if field.kind == "computed" or not getattr(field, "required", True) or getattr(field, "required_if", None):
        return None
    if field.kind == "choice":
        return field.choices[0]
    return {"yes-no": True, "date": today, "text": "None", "age": 60}.get(field.kind) or field.min or 0


def typed_answers(tested, **changes):
    """The inputs of the example's checklist, by name."""
    typed = {}
    for name, value in (VALUES | changes).items():
        typed[f"answer-{name}"] = ("Yes" if value else "No") if isinstance(value, bool) else str(value)
        typed[f"answer-{name}-on"] = tested if name in _DATED else ""
    return {name: text for name, text in typed.items() if text}


_DATED = {"m", "ecog", "weight", "neutrophils", "platelets", "creatinine", "calcium", "albumin", "alt"}
_FILL = """(typed) => document.querySelectorAll(".answers input").forEach((input) => {
  if (!(input.name in typed)) return;
  if (input.type === "radio") input.checked = input.value === typed[input.name];
  else input.value = typed[input.name];
})"""


def fill_in_checklist(page, tested, **changes):
    """In a browser, and in one call: typing 25 answers for each of 15 patients would be slow."""
    page.wait_for_selector(".answers")
    page.wait_for_load_state()
    page.evaluate(_FILL, typed_answers(tested, **changes))
