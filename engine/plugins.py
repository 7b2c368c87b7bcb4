"""Defines the entries of the plug-in tables, which the page and the command line read."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from engine.cache import StageCache
from engine.errors import InputError

_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Parameter:
    """A number that the user may set."""

    name: str
    symbol: str
    help: str
    #: None lets the method choose.
    default: float | None
    lowest: float
    lowest_allowed: bool = True
    highest: float = math.inf
    is_whole: bool = False
    #: Gives the value that the method uses for None. Without it, the tree's node count shows that.
    chosen: Callable[[StageCache], float] | None = None
    #: Rising values for a slider, chosen from the data so that each step changes the result.
    stops: Callable[[StageCache], tuple[float, ...]] | None = None
    #: The captions of the slider's left and right ends. None means no slider: the setting is
    #: folded away.
    ends: tuple[str, str] | None = None
    #: Whether the slider has its highest value on the left, so as to run like the other sliders.
    is_reversed: bool = False

    def checked(self, value: Any) -> Any:
        """Return the value as a number, or raise `InputError`.

        A blank is None if that is the default.
        """
        if self.default is None and (value is None or not str(value).strip()):
            return None
        try:
            number = float(value.replace(",", ".") if isinstance(value, str) else value)
        except (TypeError, ValueError):
            number = math.nan
        high_enough = number >= self.lowest if self.lowest_allowed else number > self.lowest
        is_in_range = high_enough and number <= self.highest and math.isfinite(number)
        if not is_in_range or (self.is_whole and not number.is_integer()):
            title = self.name if self.symbol == self.name else f"{self.symbol} ({self.name})"
            raise InputError(f"{title} must be a {self._range()}, not {value!r}.")
        return int(number) if self.is_whole else number

    def _range(self) -> str:
        kind = "whole number" if self.is_whole else "number"
        if self.highest < math.inf:
            return f"{kind} from {self.lowest:g} to {self.highest:,.15g}"
        return (
            f"{kind} of {self.lowest:g} or more"
            if self.lowest_allowed
            else f"{kind} above {self.lowest:g}"
        )


@dataclass(frozen=True)
class Plugin(Generic[_Function]):
    function: _Function
    title: str
    help: str
    parameters: tuple[Parameter, ...] = ()
