"""Files that a protocol names, such as its printed table."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import TypeVar

from pydantic import ValidationInfo

from doseline.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class Attachments:
    """The validation context. `text_of` takes a name as the protocol wrote it, and raises ValueError if it has none."""

    text_of: Callable[[str], str]


class FaultyAttachmentError(ValueError):
    """Carries an attached file's own problems through pydantic, so that the protocol's are reported with them."""

    def __init__(self, error: InputError) -> None:
        super().__init__(str(error))
        self.problems = error.problems


def base_name(name: str) -> str:
    return PureWindowsPath(name).name  # splits at either kind of slash


def attached(value: object, info: ValidationInfo, parse: Callable[[str, str], T]) -> T:
    """For a field's validator: `parse(text, name)` of the file that `value` names."""
    if not isinstance(value, str) or not base_name(value.strip()):
        raise ValueError(f"'{info.field_name}' must be the name of a file.")
    if not isinstance(info.context, Attachments):
        raise ValueError(f"'{value}' can only be read while a protocol file is loaded.")
    try:
        return parse(info.context.text_of(value.strip()), base_name(value.strip()))
    except InputError as error:
        raise FaultyAttachmentError(error) from None
