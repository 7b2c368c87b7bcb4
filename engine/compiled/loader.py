"""Makes a kernel's machine code callable, without Numba or LLVM.

Numba writes ELF objects in the large code model, where every reference is a 64-bit address. To
link them is therefore to lay their sections end to end, and fill in those addresses.
"""

import ctypes
import mmap
import pickle
import struct
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.compiled.signatures import Array, Signature, Unsupported, flattened

#: The function that `compiler.py` puts in front of a kernel.
ENTRY = "livetree_entry"

_ELF_64_BITS = b"\x7fELF\x02\x01"
_PROGRAM_DATA, _SYMBOLS, _RELOCATIONS = 1, 2, 4  # kinds of section
_WRITTEN, _IN_MEMORY = 0x1, 0x2  # flags of a section
_UNDEFINED = 0  # the section of a symbol from elsewhere
_ADDRESS_64 = 1  # the one kind of relocation, R_X86_64_64


class Code(NamedTuple):
    objects: tuple[bytes, ...]
    #: The layout of the results, for `struct`.
    results: str
    returns_tuple: bool


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    target: int
    alignment: int
    entry_size: int


class _Object:
    """An ELF object file, and the place in memory of each section that has been given one."""

    def __init__(self, content: bytes) -> None:
        if not content.startswith(_ELF_64_BITS):
            raise Unsupported
        start, count = struct.unpack_from("<40xQ12xH", content)
        headers = struct.iter_unpack("<IIQQQQIIQQ", content[start : start + 64 * count])
        self.content, self.sections = content, list(map(_Section._make, headers))
        self.places: dict[int, int] = {}
        table = next(one for one in self.sections if one.kind == _SYMBOLS)
        names = self.bytes_of(self.sections[table.link])
        self.symbols = [
            (names[name : names.index(0, name)].decode(), section, offset)
            for name, section, offset in struct.iter_unpack("<I2xHQ8x", self.bytes_of(table))
        ]

    def bytes_of(self, section: _Section) -> bytes:
        return self.content[section.offset : section.offset + section.size]

    def append_to(self, image: bytearray) -> None:
        """Place the code and the constants. Tables for unwinding are of another kind."""
        for number, section in enumerate(self.sections):
            if (
                section.kind == _PROGRAM_DATA
                and section.flags & (_IN_MEMORY | _WRITTEN) == _IN_MEMORY
            ):
                image += bytes(-len(image) % max(section.alignment, 64))
                self.places[number] = len(image)
                image += self.bytes_of(section)

    def references(self) -> Iterator[tuple[int, tuple[str, int, int], int]]:
        """Give each place that needs an address, with its symbol and what to add to that."""
        for section in self.sections:
            if section.kind == _RELOCATIONS and section.target in self.places:
                for at, kind, symbol, added in struct.iter_unpack("<QIIq", self.bytes_of(section)):
                    if kind != _ADDRESS_64:
                        raise Unsupported
                    yield self.places[section.target] + at, self.symbols[symbol], added


def _linked(contents: Sequence[bytes]) -> tuple[mmap.mmap, int]:
    """Return memory that can be run and not written, and the address of the entry in it."""
    objects, image, process = list(map(_Object, contents)), bytearray(), ctypes.CDLL(None)
    for one in objects:
        one.append_to(image)
    memory = mmap.mmap(-1, len(image), mmap.MAP_PRIVATE)
    start = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    defined = {
        name: start + one.places[section] + offset
        for one in objects
        for name, section, offset in one.symbols
        if section in one.places
    }
    for one in objects:
        for place, (name, section, offset), added in one.references():
            if section in one.places:
                address = start + one.places[section] + offset
            elif section == _UNDEFINED:
                address = defined.get(name) or _library_function(process, name)
            else:
                raise Unsupported
            struct.pack_into("<Q", image, place, address + added)
    memory[:] = image
    runnable = mmap.PROT_READ | mmap.PROT_EXEC
    if process.mprotect(ctypes.c_void_p(start), ctypes.c_size_t(len(image)), runnable):
        raise Unsupported
    return memory, defined[ENTRY]


def _library_function(process: ctypes.CDLL, name: str) -> int:
    """Find a function of the C library, such as `log`. Numba's own helpers are not there."""
    if name.startswith(("Py", "_Py")) or not hasattr(process, name):
        raise Unsupported
    return ctypes.cast(getattr(process, name), ctypes.c_void_p).value or 0


class _Raised(ctypes.Structure):
    """The start of Numba's record of an exception."""

    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


def _exception_at(address: int) -> BaseException:
    raised = _Raised.from_address(address)
    kind, arguments, _place = pickle.loads(ctypes.string_at(raised.pickled, raised.size))
    error: BaseException = kind(*arguments or ())
    return error


def loaded(code: Code, signature: Signature) -> Callable[[list[Any]], Any]:
    """Return a function of the flattened arguments, which runs without the GIL."""
    memory, address = _linked(code.objects)
    arguments = (
        ctypes.py_object if isinstance(one, Array) else np.ctypeslib.as_ctypes_type(np.dtype(one))
        for one in flattened(signature)
    )
    entry: Any = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_void_p, *arguments)(address)
    entry.memory = memory  # which must last as long
    layout, returns_tuple = struct.Struct(code.results), code.returns_tuple
    room = ctypes.c_uint64 * (layout.size // 8)

    def call(flat: list[Any]) -> Any:
        results = room()
        if raised := entry(results, *flat):
            raise _exception_at(raised)
        values = layout.unpack(results)
        return values if returns_tuple else values[0] if values else None

    return call
