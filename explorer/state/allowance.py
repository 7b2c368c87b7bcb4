"""What the person behind one page may use of the computer."""

from dataclasses import dataclass

from engine.limits import USUAL_LIMITS, Limits
from explorer.state.processor import SharedProcessor
from explorer.state.quota import Quota


@dataclass(frozen=True)
class Allowance:
    """The default is for the computer's owner. A shared server gives each visitor another."""

    limits: Limits = USUAL_LIMITS
    #: The room for uploads and the processor, if they are shared; and this visitor's name in them.
    quota: Quota | None = None
    processor: SharedProcessor | None = None
    visitor: str = ""


OWNERS_ALLOWANCE = Allowance()
