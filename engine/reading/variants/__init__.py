"""Genotypes at the sites where samples vary."""

from engine.reading.reader import Reader

READERS: dict[str, Reader] = {}
