"""The demo's synthetic patients. Their days count from the end of treatment, and the DLT window is about 91 to 183."""

from dataclasses import dataclass

TREATMENT_DAYS = 46
ENROLMENT = -51
_EARLY_VISITS = (-39, -32, -25, -18, -11, -4, 42, 98)


@dataclass(frozen=True)
class Course:
    """An event: the day on which each grade begins, with 0 for resolved."""

    term: str
    grades: dict[int, int]
    attribution: str = "definite"


@dataclass(frozen=True)
class Story:
    number: str
    site: int
    enrolled_days_ago: int
    events: tuple[Course, ...]
    first_visits: tuple[int, ...] = (-25, -4, 42, 98, 140, 186)
    stopped_because: str = ""

    @property
    def visits(self) -> tuple[int, ...]:
        """After the DLT window, every three months until today."""
        today = self.enrolled_days_ago + ENROLMENT
        return (*self.first_visits, *range(274, today, 91))


def _mucositis(worst: int, healed: int) -> Course:
    return Course("Mucositis oral", {-32: 2, -14: worst, 24: 1, healed: 0} if worst > 2 else {-30: 2, healed: 0})


def _dermatitis(worst: int) -> Course:
    return Course("Dermatitis radiation", {-28: 1, -9: worst, 30: 0})


COHORTS = (
    (
        Story("001", 0, 740, (_mucositis(3, 70), Course("Dysphagia", {-20: 2, 60: 3, 131: 2, 170: 1}))),
        Story("002", 1, 726, (_mucositis(3, 55), _dermatitis(2), Course("Dry mouth", {-18: 2, 120: 3, 175: 2}))),
        Story("003", 0, 690, (_mucositis(2, 35), Course("Dysgeusia", {-21: 2, 110: 1}, "probable"))),
    ),
    (
        Story("004", 1, 520, (_mucositis(4, 80), Course("Oral pain", {-22: 2, 104: 3, 125: 1, 160: 0}, "probable"))),
        Story("005", 0, 503, (_mucositis(3, 60), _dermatitis(3), Course("Dry mouth", {-15: 2, 150: 1}))),
        Story(
            "006",
            0,
            488,
            (_mucositis(3, 66), Course("Dehydration", {-6: 3, 3: 0}, "possible"), Course("Fatigue", {-20: 2, 90: 0})),
            stopped_because="The last two fractions were left out because of dehydration.",
        ),
    ),
    (
        Story(
            "007",
            0,
            262,
            (_mucositis(3, 62), _dermatitis(2), Course("Dry mouth", {-16: 2, 112: 3, 165: 2})),
            (*_EARLY_VISITS, 140, 186),
        ),
        # The closing assessment is overdue, and is what the visitor records.
        Story("008", 0, 243, (_mucositis(3, 58), Course("Dry mouth", {-12: 2, 130: 1})), (*_EARLY_VISITS, 140)),
        Story("009", 1, 196, (_mucositis(3, 75), _dermatitis(3), Course("Dysgeusia", {-19: 2})), (*_EARLY_VISITS, 135)),
    ),
)
STORIES = tuple(story for cohort in COHORTS for story in cohort)
