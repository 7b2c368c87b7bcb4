"""Reads the words of one NEXUS command as far as they are asked for, and counts their memory."""

from collections.abc import Iterator
from itertools import islice

from engine.reading.counting import MemoryTally
from engine.reading.tokens import Token

_BATCH = 2**16
#: The least memory that a token and its place in a list take, besides its characters.
_TOKEN_BYTES = 72


class Words:
    """The words of a command. Going through them reads and keeps them, so it can be repeated."""

    def __init__(self, unread: Iterator[Token], memory: MemoryTally) -> None:
        #: The words that are not read yet. Those taken from here are not kept.
        self.unread = unread
        #: The words so far, and the count of their characters.
        self.read: list[Token] = []
        self.length = 0
        self._memory = memory

    def read_more(self) -> bool:
        """Read a batch of words, and return whether more may follow."""
        if batch := list(islice(self.unread, _BATCH)):
            length = sum([len(word.text) for word in batch])
            self._memory.add(_TOKEN_BYTES * len(batch) + length, batch[-1].line)
            self.read += batch
            self.length += length
        return len(batch) == _BATCH

    def whole(self) -> list[Token]:
        while self.read_more():
            pass
        return self.read

    def __iter__(self) -> Iterator[Token]:
        done, has_more = 0, True
        while has_more or done < len(self.read):
            if done == len(self.read):
                has_more = self.read_more()
            batch, done = self.read[done:], len(self.read)
            yield from batch
