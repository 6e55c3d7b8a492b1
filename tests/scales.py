"""Small grading scales in NCI's shape. Their wording is made up."""

import csv
import io
from functools import cache

from openpyxl import Workbook

from doseline.files.scales import parse_scale, read_scale
from tests.shared import shared_file

HEADER = ["MedDRA SOC", "CTCAE Term", *(f"Grade {grade} \xa0\xa0" for grade in range(1, 6)), "Definition"]
OTHER = "Gastrointestinal disorders - Other, specify"
ROWS = [
    [
        "Gastrointestinal disorders",
        "Dry mouth",
        "A little dry",
        "Needs sips",
        "Cannot eat",
        " -",
        " -",
        "Too little spit.",
    ],
    ["Gastrointestinal disorders", "Dysphagia", "Eats as usual", "Soft food", "Tube <fed>", "Urgent", "Death", "-"],
    ["Gastrointestinal disorders", OTHER, "Slight", "Middling", "Bad", "Urgent", "Death", "-"],
    ["Gastrointestinal disorders", "Mucositis oral", "Red", "Sore", "Ulcers", "Urgent", "Death", "-"],
    ["Nervous system disorders", "Gait disturbance", "-", "Uses a stick", "Uses a chair", "-", "-", "-"],
]
LATE = "Organ tissue,0,1,2,3,4,5\nSalivary glands,None,Slight,Partial,Complete,Scarred,\n"


def workbook(rows=ROWS, title="CTCAE v5.0 Clean Copy", header=HEADER, edit=lambda book: None):
    book = Workbook()
    book.active.title = title
    for row in (header, *rows):
        book.active.append(row)
    edit(book)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def as_csv(rows=ROWS, header=HEADER, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows([header, *rows])
    return text.getvalue()


def small(rows=ROWS, version="5.0"):
    return parse_scale(workbook(rows, f"CTCAE v{version}"), "small.xlsx")


def nci_file(version):
    return shared_file(f"samples/ctcae/ctcae-v{version}.xlsx")


@cache
def nci(version):
    return read_scale(nci_file(version))
