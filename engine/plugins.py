"""What an entry in a table of plug-ins holds. The page and the command line read these."""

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
    lowest_allowed: bool
    #: Rising values for a slider, chosen from the data so that each step changes the result.
    stops: Callable[[StageCache], tuple[float, ...]]
    #: What the low and the high end of that slider give.
    ends: tuple[str, str]

    def checked(self, value: Any) -> Any:
        """The value as a float; None stays, if that is the default."""
        if self.default is None and (value is None or not str(value).strip()):
            return None
        try:
            number = float(value.replace(",", ".") if isinstance(value, str) else value)
        except (TypeError, ValueError):
            number = math.nan
        high_enough = number >= self.lowest if self.lowest_allowed else number > self.lowest
        if not (high_enough and math.isfinite(number)):
            bound = (
                f"of {self.lowest:g} or more" if self.lowest_allowed else f"above {self.lowest:g}"
            )
            raise InputError(
                f"{self.symbol} ({self.name}) must be a number {bound}, not {value!r}."
            )
        return number


@dataclass(frozen=True)
class Plugin(Generic[_Function]):
    function: _Function
    title: str
    help: str
    parameters: tuple[Parameter, ...] = ()
