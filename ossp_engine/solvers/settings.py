"""A solver's settings: one self-validating dataclass, from which window and command line build their options."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any, Self

from ossp_engine.model.problems import InputError


@dataclass(frozen=True)
class Setting:
    """One number that a user may set. A whole `default` makes it a whole number.

    With `choices` it is the place of one of them, counted from 0, and may be given by name.
    """

    label: str
    default: float
    low: float
    high: float
    help: str = ""
    excludes_low: bool = False
    excludes_high: bool = False
    choices: tuple[str, ...] = ()

    @classmethod
    def one_of(cls, label: str, *choices: str, help: str) -> Self:
        """The first is the default."""
        return cls(label, 0, 0, len(choices) - 1, help, choices=choices)

    def text(self, value: float) -> str:
        return self.choices[int(value)] if self.choices else f"{value:.15g}"

    @property
    def is_whole(self) -> bool:
        return isinstance(self.default, int)

    @property
    def range(self) -> str:
        if self.choices:
            return f"{', '.join(self.choices[:-1])} or {self.choices[-1]}"
        kind = "a whole number" if self.is_whole else "a number"
        low, high = f"{self.low:,.15g}", f"{self.high:,.15g}"
        if not (self.excludes_low or self.excludes_high):
            return f"{kind} from {low} to {high}"
        above = "above" if self.excludes_low else "at least"
        below = "below" if self.excludes_high else "at most"
        return f"{kind} {above} {low} and {below} {high}"

    def checked(self, name: str, value: Any) -> Any:
        """The value as an int or a float; `InputError` names the setting and its range."""
        if isinstance(value, str) and value in self.choices:
            return self.choices.index(value)
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if (
            not is_number
            or not self.low <= value <= self.high
            or (self.excludes_low and value == self.low)
            or (self.excludes_high and value == self.high)
            or (self.is_whole and value != int(value))
        ):
            shown = f"{value:.15g}" if isinstance(value, float) else repr(value)
            raise InputError(f"{name} must be {self.range}, not {shown}.")
        return int(value) if self.is_whole else float(value)


def setting(label: str, default: float, low: float, high: float, **details: Any) -> Any:
    """Declare a field of a `Settings` class."""
    return field_for(Setting(label, default, low, high, **details))


def field_for(declared: Setting) -> Any:
    return field(default=declared.default, metadata={"setting": declared})


@dataclass(frozen=True)
class Settings:
    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            object.__setattr__(self, name, declared.checked(name, getattr(self, name)))

    @classmethod
    def declared(cls) -> dict[str, Setting]:
        return {item.name: item.metadata["setting"] for item in fields(cls)}

    @classmethod
    def from_values(cls, values: Mapping[str, float | str]) -> Self:
        known = cls.declared()
        for name in values:
            if name not in known:
                offer = f"its settings are {', '.join(known)}" if known else "it has none"
                raise InputError(f"The method has no setting {name}: {offer}.")
        return cls(**values)
