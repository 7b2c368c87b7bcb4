"""All that needs Numba itself: its options, set once, and the taking of its machine code."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event, types
from numba.core.compiler_lock import global_compiler_lock

from engine.compiled.loader import ENTRY, Code
from engine.compiled.signatures import ArgumentType, Array, Group, Signature, flattened

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_BYTE, _WORD = ir.IntType(8), ir.IntType(64)
_POINTER = _BYTE.as_pointer()
#: Where a NumPy array's fields lie, in bytes after the header that all Python objects have.
_DATA, _SHAPE, _STRIDES = 0, 16, 24


class _Watch(event.Listener):
    depth = 0

    def on_start(self, _event: event.Event) -> None:
        self.depth += 1

    def on_end(self, _event: event.Event) -> None:
        self.depth -= 1


watch = _Watch()
event.register("numba:compile", watch)


def inner_dispatcher(function: Callable[..., Any], fastmath: tuple[str, ...]) -> Any:
    """Return Numba's form of a function, for other compiled code to call."""
    options: dict[str, Any] = {**_OPTIONS, "fastmath": set(fastmath) or False}
    return numba.njit(no_cpython_wrapper=True, **options)(function)


def outer_dispatcher(function: Callable[..., Any], fastmath: tuple[str, ...]) -> Any:
    """Return Numba's form of a function, for Python to call, with Numba's own cache."""
    options: dict[str, Any] = {**_OPTIONS, "fastmath": set(fastmath) or False, "nogil": True}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no cache folder is writable
        return numba.njit(**options)(function)
    # Numba lets a full disk or an unreadable cache end the call, and has no public way round that.
    if (cache := getattr(compiled, "_cache", None)) is not None:
        cache.load_overload = _unless_the_disk_fails(cache.load_overload)
        cache.save_overload = _unless_the_disk_fails(cache.save_overload)
    return compiled


def _unless_the_disk_fails(step: Callable[..., Any]) -> Callable[..., Any]:
    def attempt(*arguments: Any) -> Any:
        with suppress(OSError):
            return step(*arguments)

    return attempt


def machine_code(dispatcher: Any, signature: Signature) -> Code | None:
    """Compile for one signature. Return None if the code cannot stand without Numba."""
    arguments = tuple(map(_numba_type, signature))
    with global_compiler_lock:
        dispatcher.compile(arguments)
        # What follows uses Numba's inner workings, which another version may have changed.
        with suppress(Exception):
            compiled = dispatcher.overloads[arguments]
            if not compiled.library.has_dynamic_globals:
                return _with_entry(compiled, signature)
    return None


def _numba_type(one: ArgumentType) -> Any:
    if isinstance(one, Array):
        element = _numba_type(one.dtype)
        return types.Array(element, one.dimensions, one.layout, readonly=not one.is_writable)
    if isinstance(one, Group):
        return types.BaseTuple.from_types(list(map(_numba_type, one.members)), one.kind)
    return types.none if one is None else numba.from_dtype(np.dtype(one))


def _with_entry(compiled: Any, signature: Signature) -> Code:
    """Add a C function that calls the kernel.

    It takes a place for the results, and then the flattened arguments, with each array as a Python
    object. It returns the record of an exception, or else null.
    """
    context, returned, taken = (
        compiled.target_context,
        compiled.signature.return_type,
        compiled.signature.args,
    )
    module = context.create_module(ENTRY)
    kernel_type = context.call_conv.get_function_type(returned, taken)
    kernel = ir.Function(module, kernel_type, compiled.fndesc.llvm_func_name)
    parameters = [
        _POINTER if isinstance(one, Array) else context.get_data_type(_numba_type(one))
        for one in flattened(signature)
    ]
    entry = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER, *parameters]), ENTRY)
    builder = ir.IRBuilder(entry.append_basic_block())
    given = iter(entry.args[1:])
    values = [_argument(context, builder, kind, given) for kind in taken]
    status, result = context.call_conv.call_function(builder, kernel, returned, taken, values)
    with builder.if_then(status.is_error):
        builder.ret(builder.bitcast(status.excinfoptr, _POINTER))
    layout = _store_results(context, builder, returned, result, entry.args[0])
    builder.ret(_POINTER(None))

    target = llvm.Target.from_triple(llvm.get_process_triple())
    machine = target.create_target_machine(reloc="static", codemodel="large")
    entry_object = machine.emit_object(llvm.parse_assembly(str(module)))
    _name, _form, (kernel_object, _bitcode) = compiled.library.serialize_using_object_code()
    return Code((kernel_object, entry_object), layout, isinstance(returned, types.BaseTuple))


def _argument(context: Any, builder: Any, kind: Any, given: Iterator[Any]) -> Any:
    if isinstance(kind, types.Array):
        return _array(context, builder, kind, next(given))
    if isinstance(kind, types.BaseTuple):
        members = [_argument(context, builder, member, given) for member in kind]
        return context.make_tuple(builder, kind, members)
    if kind == types.none:
        return context.get_dummy_value()
    return context.data_model_manager[kind].from_data(builder, next(given))


def _array(context: Any, builder: Any, kind: Any, array_object: Any) -> Any:
    def pointer(field: int, target: Any) -> Any:
        place = builder.gep(array_object, [_WORD(object.__basicsize__ + field)])
        return builder.load(builder.bitcast(place, target.as_pointer().as_pointer()))

    def by_axis(field: int) -> list[Any]:
        first = pointer(field, _WORD)
        return [builder.load(builder.gep(first, [_WORD(axis)])) for axis in range(kind.ndim)]

    element = context.get_data_type(kind.dtype)
    array = context.make_array(kind)(context, builder)
    context.populate_array(
        array,
        data=pointer(_DATA, element),
        shape=by_axis(_SHAPE),
        strides=by_axis(_STRIDES),
        itemsize=_WORD(context.get_abi_sizeof(element)),
        meminfo=None,
    )
    return array._getvalue()


def _store_results(context: Any, builder: Any, returned: Any, result: Any, room: Any) -> str:
    """Store each number in 8 bytes, and return their layout."""
    if returned == types.none:
        return ""
    results = [(returned, result)]
    if type(returned) in (types.Tuple, types.UniTuple):
        results = list(zip(returned, cgutils.unpack_tuple(builder, result), strict=True))
    layout = ""
    for number, (kind, value) in enumerate(results):
        wide, code = _widened(kind)
        value = context.cast(builder, value, kind, wide)
        place = builder.gep(room, [_WORD(8 * number)])
        builder.store(value, builder.bitcast(place, value.type.as_pointer()))
        layout += code
    return layout


def _widened(kind: Any) -> tuple[Any, str]:
    if isinstance(kind, types.Boolean):
        return types.int64, "?7x"
    if isinstance(kind, types.Integer):
        return (types.int64, "q") if kind.signed else (types.uint64, "Q")
    if isinstance(kind, types.Float):
        return types.float64, "d"
    raise TypeError(f"A result of type {kind} is not a plain number.")
