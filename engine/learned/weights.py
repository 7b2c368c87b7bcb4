"""Finds the installed weights, and reads PyTorch's file of them without PyTorch."""

import pickle
from collections import OrderedDict
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from engine.errors import InputError


def installed_file(package: str, name: str) -> Path:
    """Find a package's file. The package is not imported, so none of its code can download."""
    found = find_spec(package)
    for folder in (found and found.submodule_search_locations) or ():
        if (path := Path(folder, name)).is_file():
            return path
    raise InputError(
        f"Learned features need the package {package}, whose file {name} is missing. "
        "Install that package with pip."
    )


class _Tensor(NamedTuple):
    storage: str
    offset: int
    shape: tuple[int, ...]
    #: In numbers, not bytes.
    strides: tuple[int, ...]

    def view_of(self, numbers: np.ndarray) -> np.ndarray:
        """Unlike `as_strided`, this refuses a tensor that reaches outside its numbers."""
        size = numbers.itemsize
        strides = [stride * size for stride in self.strides]
        return np.ndarray(self.shape, numbers.dtype, numbers, self.offset * size, strides)


#: All that a pickle may name. Unpickling anything else could run code.
_ALLOWED = {
    ("collections", "OrderedDict"): OrderedDict,
    ("torch._utils", "_rebuild_tensor_v2"): lambda *parts: _Tensor(*parts[:4]),
    ("torch", "FloatStorage"): "<f4",
    ("torch", "LongStorage"): "<i8",
}


class _Unpickler(pickle.Unpickler):
    types: dict[str, str]

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) not in _ALLOWED:
            raise pickle.UnpicklingError(f"it names {module}.{name}")
        return _ALLOWED[module, name]

    def persistent_load(self, about: Any) -> str:
        _, number_type, storage, *_ = about
        self.types[storage] = number_type
        return str(storage)


def read_tensors(path: Path) -> dict[str, np.ndarray]:
    """Read tensors in PyTorch's first format: five pickles, and then the numbers."""
    types: dict[str, str] = {}
    try:
        with path.open("rb") as file:

            def next_pickle() -> Any:
                unpickler = _Unpickler(file)
                unpickler.types = types
                return unpickler.load()

            *_, tensors, order = (next_pickle() for _ in range(5))
            numbers = {}
            for storage in order:
                size = int.from_bytes(file.read(8), "little") * np.dtype(types[storage]).itemsize
                numbers[storage] = np.frombuffer(file.read(size), types[storage])
        return {name: one.view_of(numbers[one.storage]) for name, one in tensors.items()}
    except MemoryError:
        raise
    except Exception as error:  # pickle and NumPy raise many kinds on damaged bytes
        raise InputError(
            f"The weights in {path.name} cannot be read: {error}. Install livetree again."
        ) from None
