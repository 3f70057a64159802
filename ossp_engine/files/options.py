"""What a user can tell a reader about a file, and how a reader asks for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from ossp_engine.model.problems import InputError

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}
DECIMAL_MARKS = {"point": ".", "comma": ","}
DATE_ORDERS = ("dmy", "mdy", "ymd")
ROLES = ("job", "machine", "time", "setup", "quantity", "due", "release", "weight", "ignore")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None leaves the matter to the reader. Each option is also a flag of the command line.

    `instance` counts from 1 among the shops of one file. `transpose` says that a job is a column.
    `header` is the number of the row of headings, or 0 for none. `columns` gives a role to a heading or a
    column letter. `start` and `unit` make the clock that dates need.
    """

    instance: int | None = None
    transpose: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header: int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
    start: datetime | None = None
    unit: str | None = None


class QuestionError(InputError):
    """The file can be read in several ways, and `option` settles which. `advice` is for the command line."""

    def __init__(self, question: str, option: str, advice: str) -> None:
        super().__init__(f"{question} {advice}")
        self.question, self.option = question, option
