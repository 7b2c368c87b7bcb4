"""The display options: how the trees look, as opposed to which trees they are.

Each is one declaration in `Display`. Its control in the Display menu, its flag on the command line,
its saving and its undo all follow from that, and the scene reads its value.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from engine.dataset import Dataset
from engine.errors import InputError, listed, quoted
from engine.fitting.sampling import too_large
from engine.metrics import METRICS

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Option:
    label: str
    help: str
    #: Whether it stays as it was set when other data is opened.
    carries_over: bool = field(kw_only=True)

    def applies_to(self, _dataset: Dataset) -> bool:
        """Whether there is anything to choose for this data, and so a control to show."""
        return True

    def fault(self, value: Any, dataset: Dataset) -> str:
        """What is wrong with a value for this data, to follow the option's name; "" if nothing."""
        raise NotImplementedError


@dataclass(frozen=True)
class Switch(Option):
    def fault(self, value: Any, _dataset: Dataset) -> str:
        return "" if isinstance(value, bool) else "must be true or false"


@dataclass(frozen=True)
class Scale(Option):
    """A factor on a usual size."""

    lowest: float
    highest: float
    step: float = 0.1

    def fault(self, value: Any, _dataset: Dataset) -> str:
        is_fine = type(value) in (int, float) and self.lowest <= value <= self.highest
        return "" if is_fine else f"must be a number from {self.lowest:g} to {self.highest:g}"


@dataclass(frozen=True)
class Menu(Option):
    #: Each value's title.
    titles: Mapping[str, str]
    #: The values that need columns to resample, and an exact tree of each sample.
    resampled: tuple[str, ...] = ()

    def choices(self, dataset: Dataset) -> dict[str, str]:
        """The values that suit this data, with their titles."""
        has_columns = dataset.metric is not None and METRICS[dataset.metric].has_columns
        unsuited = () if has_columns else self.resampled
        return {value: title for value, title in self.titles.items() if value not in unsuited}

    def obstacles(self, dataset: Dataset) -> dict[str, str]:
        """The values that the data is too large for, each with the reason."""
        if not dataset.matrix.is_large:
            return {}
        why = "'{}' builds many exact trees"
        return {
            one: too_large(why.format(self.titles[one]), dataset.matrix) for one in self.resampled
        }

    def applies_to(self, dataset: Dataset) -> bool:
        return len(self.choices(dataset)) > 1

    def fault(self, value: Any, dataset: Dataset) -> str:
        if isinstance(value, str) and value in self.choices(dataset):
            return ""
        others = listed([one for one in self.choices(dataset) if one]) or "none"
        return f"cannot be {quoted(str(value))}. This data has: {others}"


@dataclass(frozen=True)
class ColumnMenu(Menu):
    """A metadata column, or one of the `titles`."""

    def choices(self, dataset: Dataset) -> dict[str, str]:
        return {**self.titles, **{name: name for name in dataset.metadata}}


def _declare(default: _Value, option: Option) -> _Value:
    return field(default=default, metadata={"option": option})


@dataclass(frozen=True)
class Display:
    """In the order of the menu. A name is also the key in saved projects, so it never changes."""

    show_labels: bool = _declare(
        True,
        Switch("Show labels and pictures", "As many as there is room for.", carries_over=True),
    )
    label_by: str = _declare(
        "",
        ColumnMenu(
            "Label with",
            "A metadata column to show in place of the objects' names.",
            {"": "Names"},
            carries_over=False,
        ),
    )
    ring_by: str = _declare(
        "",
        ColumnMenu(
            "Ring of colour",
            "A second metadata column, shown as a ring around each object.",
            {"": "None"},
            carries_over=False,
        ),
    )
    branch_numbers: str = _declare(
        "none",
        Menu(
            "Numbers on branches",
            "Each branch's length, or the share of 100 bootstrap trees that have it.",
            {"none": "None", "length": "Length", "support": "Support"},
            resampled=("support",),
            carries_over=False,
        ),
    )
    text_size: float = _declare(
        1.0,
        Scale(
            "Text size", "Larger text leaves room for fewer labels.", 0.6, 2.5, carries_over=True
        ),
    )
    node_size: float = _declare(
        1.0, Scale("Node size", "Of the symbols and the pictures.", 0.4, 2.5, carries_over=True)
    )
    presentation: bool = _declare(
        False,
        Switch("Presentation", "For a projector: large type and heavy lines.", carries_over=True),
    )
    dark: bool = _declare(
        False, Switch("Dark theme", "Light on dark, in exported figures too.", carries_over=True)
    )

    def with_values(self, values: Mapping[str, object], dataset: Dataset) -> "Display":
        """With some options changed. A value that the option does not take raises `InputError`."""
        for name, value in values.items():
            if fault := OPTIONS[name].fault(value, dataset):
                raise InputError(f"{OPTIONS[name].label} {fault}.")
        return replace(self, **values)  # type: ignore[arg-type]

    def suited_to(self, dataset: Dataset) -> "Display":
        """For the same objects measured or described anew: what no longer applies is reset."""
        values = vars(self).items()
        return Display(
            **{name: one for name, one in values if not OPTIONS[name].fault(one, dataset)}
        )

    def within_reach(self, dataset: Dataset) -> "Display":
        """Reset what the data is too large for."""
        menus = {name: one for name, one in OPTIONS.items() if isinstance(one, Menu)}
        lost = {
            name for name, one in menus.items() if getattr(self, name) in one.obstacles(dataset)
        }
        return Display(**{name: one for name, one in vars(self).items() if name not in lost})

    def carried_over(self) -> "Display":
        """For other data."""
        values = vars(self).items()
        return Display(**{name: one for name, one in values if OPTIONS[name].carries_over})


OPTIONS: dict[str, Option] = {one.name: one.metadata["option"] for one in fields(Display)}
