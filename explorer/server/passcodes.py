"""The passcode of a shared server, which is made to be said aloud."""

import secrets
import time
from collections import deque
from collections.abc import Callable

from engine.errors import InputError

#: Common words that sound unlike each other, and that have one spelling.
_WORDS = """
    acorn almond apple badger bamboo banana basket beaver blanket bridge butter button cabbage
    cactus camel candle canyon carpet castle cherry circle cloud cobra coconut coffee comet copper
    cotton cricket dolphin donkey dragon eagle falcon feather forest garden garlic ginger grape
    guitar hammer helmet honey island jacket jungle kitten ladder lemon leopard lion lizard lobster
    magnet mango maple meadow melon monkey mountain mushroom ocean olive onion orange otter panda
    paper peanut pencil penguin pepper piano pillow planet pocket potato pumpkin rabbit rainbow
    river robot salad shadow silver spider summer thunder tiger tomato trumpet tulip turtle valley
    violin walnut window winter zebra
""".split()  # noqa: SIM905
_SHORTEST = 4
#: A whole class may share one address, and many of them mistype.
MOST_WRONG_PER_MINUTE = 30


class Passcode:
    def __init__(self, text: str = "", clock: Callable[[], float] = time.monotonic) -> None:
        """Without a text, the passcode is three words and a number: one of 90 million."""
        made = (*(secrets.choice(_WORDS) for _ in range(3)), str(10 + secrets.randbelow(90)))
        self.text, self._clock = text or " ".join(made), clock
        if len(_plain(self.text)) < _SHORTEST:
            raise InputError(f"--passcode needs {_SHORTEST} letters or digits, or more.")
        #: The time and the sender of each wrong guess of the last minute.
        self._wrong: deque[tuple[float, str]] = deque()

    def must_wait(self, sender: str) -> bool:
        while self._wrong and self._wrong[0][0] < self._clock() - 60:
            self._wrong.popleft()
        return sum(one == sender for _, one in self._wrong) >= MOST_WRONG_PER_MINUTE

    def accepts(self, guess: str, sender: str) -> bool:
        if self.must_wait(sender):
            return False
        if secrets.compare_digest(_plain(guess).encode(), _plain(self.text).encode()):
            return True
        self._wrong.append((self._clock(), sender))
        return False


def _plain(text: str) -> str:
    """Drop what cannot be heard: capitals, spaces and punctuation."""
    return "".join(filter(str.isalnum, text.casefold()))
