"""Gathers the SNP sites of a VCF file, line by line."""

from functools import cache

import numpy as np

from engine import progress
from engine.collection import UNKNOWN, Collection
from engine.errors import InputError, counted
from engine.genotypes import ANY_BASE, site_chunks, spelled
from engine.limits import current_limits
from engine.memory import check_memory
from engine.reading.variants.calls import known_bases, merged

MAX_SITES, MAX_CALLS = 5_000_000, 2_000_000_000
#: The least memory that a site's name takes.
_SITE_BYTES = 120
_SITES_BETWEEN_CHECKS = 2**10


class Sites:
    def __init__(self, samples: tuple[str, ...]) -> None:
        self.samples = samples
        self._rows: dict[str, int] = {}
        self._calls, self._references = bytearray(), bytearray()
        # A record that changes many bases unpacks to a call for each of them.
        most_calls = min(MAX_CALLS, current_limits().packed_bytes)
        self._most_sites = min(MAX_SITES, most_calls // len(samples))

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def calls(self) -> np.ndarray:
        """Return a view with a row for each site. No site can be added while it is held."""
        return np.frombuffer(self._calls, np.uint8).reshape(len(self), len(self.samples))

    @property
    def references(self) -> np.ndarray:
        return np.frombuffer(self._references, np.uint8)

    def check_room_for(self, count: int) -> None:
        samples = counted(len(self.samples), "sample")
        if count > self._most_sites:
            raise InputError(
                f"With {samples}, the limit is {self._most_sites:,} SNP sites. "
                "Keep fewer, for example with `bcftools view --targets`."
            )
        # The calls are held by site, and then by sample too.
        needed = count * (_SITE_BYTES + 2 * len(self.samples))
        check_memory(needed, f"{count:,} SNP sites of {samples} need")

    def add(self, name: str, reference: int, calls: np.ndarray) -> None:
        reference &= ANY_BASE
        if (row := self._rows.get(name)) is not None:
            if self._references[row] != reference:
                raise InputError(f"An earlier line has another reference base at {name}.")
            if not self._calls.startswith(calls.data, row * len(calls)):
                self.calls[row] = merged(self.calls[row], calls, reference)
            return
        if (count := len(self._rows) + 1) > self._most_sites or count % _SITES_BETWEEN_CHECKS == 0:
            self.check_room_for(count)
        self._rows[name] = len(self)
        self._calls += calls.data
        self._references.append(reference)

    def collection(self) -> Collection:
        items = np.empty((len(self.samples), len(self)), np.uint8)
        state_names: list[tuple[str, ...]] = []
        for sites in site_chunks(*items.shape):
            progress.report("Sorting genotypes", sites.start / len(self))
            bases = known_bases(self.calls[sites])
            present = np.bitwise_or.reduce(np.uint16(1) << bases, axis=1)
            keys = present.astype(np.int64) << 4 | self.references[sites]
            kinds, kind = np.unique(keys, return_inverse=True)
            names, codes = zip(
                *(_states(key & 15, key >> 4) for key in kinds.tolist()), strict=True
            )
            items[:, sites] = np.array(codes, np.uint8)[kind[:, None], bases].T
            state_names += [names[at] for at in kind.tolist()]
        return Collection(
            "variants",
            self.samples,
            items,
            is_aligned=True,
            feature_names=tuple(self._rows),
            state_names=tuple(state_names),
        )


@cache
def _states(reference: int, present: int) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """Return a site's states, and the code of each set of bases. `present` has a bit per set."""
    sets = range(1, ANY_BASE + 1)
    others = [bases for bases in sets if present >> bases & 1 and bases != reference]
    states = [reference, *sorted(others, key=spelled)]
    codes = [states.index(bases) if bases in states else UNKNOWN for bases in sets]
    return tuple(map(spelled, states)), (UNKNOWN, *codes)
