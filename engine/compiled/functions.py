"""What the decorators make: functions that find their machine code when they are called."""

import marshal
import sys
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import update_wrapper
from typing import Any

from engine.compiled import interpreting, store
from engine.compiled.loader import Code, loaded
from engine.compiled.signatures import Signature, Unsupported, outline, signature_of
from engine.importing import IMPORT_LOCK

_COMPILER = "engine.compiled.compiler"

_Call = Callable[[list[Any]], Any]
#: Set once this process has looked for a kernel in the cache in vain.
has_missed = threading.Event()


def is_compiling() -> bool:
    """Return whether some thread is compiling a kernel that the disk cache did not have."""
    if _COMPILER not in sys.modules:
        return False
    watch = getattr(sys.modules[_COMPILER], "watch", None)  # absent while Numba is being imported
    return watch is None or watch.depth > 0


def _compiler() -> Any:
    with IMPORT_LOCK:  # Numba imports SciPy
        from engine.compiled import compiler

    return compiler


class Subkernel:
    """A function that Numba compiles into its callers. Called from Python, it runs as it is."""

    #: The liberties that the compiler may take with floating-point arithmetic.
    options: tuple[str, ...] = ()
    _inner_dispatcher: Any = None

    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func = function
        update_wrapper(self, function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*arguments, **keywords)

    def __reduce__(self) -> str:
        """Pickle by name, like a function."""
        return self.py_func.__qualname__

    @property
    def _inner(self) -> Any:
        if self._inner_dispatcher is None:
            made = _compiler().inner_dispatcher(self.py_func, self.options)
            # Numba refers to it weakly, so another thread's must not replace it.
            vars(self).setdefault("_inner_dispatcher", made)
        return self._inner_dispatcher

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when it meets the function in code that it compiles."""
        return self._inner._numba_type_


class Kernel(Subkernel):
    is_interpretable = False

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        #: By the outline of the arguments; None where the call is left to Numba.
        self._calls: dict[Hashable, _Call | None] = {}
        self._keys: dict[Signature, str] = {}
        self._compiling = threading.Lock()
        self._outer_dispatcher: Any = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if keywords:
            return self._outer(*arguments, **keywords)
        flat: list[Any] = []
        parts = outline(arguments, flat)
        if parts not in self._calls:
            try:
                signature = signature_of(parts)
                cached = self._cached(signature)
                if cached is None and interpreting.is_allowed(self.is_interpretable, flat):
                    return interpreting.interpreted(self.py_func, arguments)
                content = self._compiled(signature) if cached is None else cached
                self._calls[parts] = _loaded(content, signature)
            except Unsupported:
                self._calls[parts] = None
        call = self._calls[parts]
        return self._outer(*arguments) if call is None else call(flat)

    @property
    def _outer(self) -> Any:
        if self._outer_dispatcher is None:
            self._outer_dispatcher = _compiler().outer_dispatcher(self.py_func, self.options)
        return self._outer_dispatcher

    def _cached(self, signature: Signature) -> bytes | None:
        if len(signature) != self.py_func.__code__.co_argcount:
            raise Unsupported
        if signature not in self._keys:
            self._keys[signature] = store.key_for(self.py_func.__name__, self, signature)
        if (content := store.read(self._keys[signature])) is None:
            has_missed.set()
        return content

    def _compiled(self, signature: Signature) -> bytes:
        with self._compiling, interpreting.uncounted():
            if (content := self._cached(signature)) is None:
                code = _compiler().machine_code(self._inner, signature)
                content = marshal.dumps(tuple(code)) if code else b""
                store.write(self._keys[signature], content)
        return content


class Reduction(Subkernel):
    """It is compiled even if its caller is not, since another order of adding rounds otherwise."""

    options = ("reassoc", "nsz")

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)

        # Inside a caller its loop is optimised a second time, which changes the order again.
        def reduction_caller(arguments: tuple[Any, ...]) -> Any:
            return self(*arguments)

        self._caller = Kernel(reduction_caller)

    def __call__(self, *arguments: Any) -> Any:  # type: ignore[override]
        if interpreting.is_allowed(False, []):  # only where every kernel is
            return self.py_func(*arguments)
        return self._caller(arguments)


def _loaded(content: bytes, signature: Signature) -> _Call | None:
    with suppress(OSError):  # no memory may be mapped
        return loaded(Code(*marshal.loads(content)), signature) if content else None
    return None
