"""How compiled code is declared: a `kernel` is called from Python, and a `step` from a kernel or another step.

Numba renews a function's cache only when that function's own file changes, though it compiles in steps and constants
from any file. So a kernel is cached under a name that holds a fingerprint of all that it reaches.
"""

import dis
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from functools import wraps
from hashlib import sha256
from pathlib import Path
from threading import Lock
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast, get_args, get_type_hints

import numpy as np
from numba import njit, version_info
from numba.extending import register_jitable

from planner.progress import compiling

Function = TypeVar("Function", bound=Callable[..., Any])
INLINING_TESTED_UP_TO = (0, 68)  # Numba's release; see `inlining.py`


def _without_reference_counts() -> dict[str, Any]:
    """The option is private to Numba. Without it, steps give the same results more slowly."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}


_STEP_OPTIONS: dict[str, Any] = {
    "forceinline": True,
    "error_model": "numpy",
    "no_cpython_wrapper": True,  # unpacking its arguments from Python would take longer to compile than the step
    "no_cfunc_wrapper": True,
    **_without_reference_counts(),
}
_KERNEL_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "no_cfunc_wrapper": True}
# These change the machine code, and Numba's cache takes no notice of them.
_NUMBA_VARIABLES = ("NUMBA_BOUNDSCHECK", "NUMBA_OPT", "NUMBA_LOOP_VECTORIZE", "NUMBA_SLP_VECTORIZE", "NUMBA_DEBUGINFO")


def step(function: Function) -> Function:
    """A small function that is compiled into its callers. Called from Python, it runs as plain Python.

    It must allocate nothing, so that it can do without Numba's reference counting, which would cost more than its work.
    For the same reason, one that returns arrays may be called only by another step: a kernel would free them.
    Of a named tuple that it is given, it may only read the fields by name, or pass it on to another step.
    """
    if version_info.short <= INLINING_TESTED_UP_TO:
        from planner.inlining import register_step

        register_step(function)
    else:
        register_jitable(**_STEP_OPTIONS)(function)
    return function


def kernel(function: Function) -> Function:
    """A compiled entry point that releases the GIL, and is cached on disk until anything compiled into it changes.

    Only Python can call it: what two kernels share is a `step`. An argument that is a named tuple must be annotated
    with its class, because the order of the fields is compiled in. The body of a Numba `@overload` is not followed.
    """
    compiled: Callable[..., Any] | None = None
    lock = Lock()

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        nonlocal compiled
        # At the first call and not on import, when the steps further down the file do not exist yet.
        with lock:
            if compiled is None:
                compiled = _cached_by_fingerprint(cast(FunctionType, function))
        return compiled(*arguments, **keywords)

    return cast(Function, call)


def _cached_by_fingerprint(function: FunctionType) -> Callable[..., Any]:
    """Numba names a function's cache files after the function, so it is given a copy with the fingerprint as suffix."""
    renamed = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, function.__closure__)
    renamed.__qualname__ = f"{function.__name__}.{_fingerprint(function)}"
    compiled: Any = njit(**_KERNEL_OPTIONS)(renamed)
    with suppress(AttributeError):  # the dispatcher calls this only for types that it has not yet loaded
        compiled.compile = compiling()(compiled.compile)
    with suppress(AttributeError, OSError):  # there are no `stats` under NUMBA_DISABLE_JIT
        _remove_other_versions(Path(compiled.stats.cache_path), function, keep=renamed.__qualname__)
    return compiled


def _remove_other_versions(folder: Path, function: FunctionType, keep: str) -> None:
    """Delete the kernel's cache files under other fingerprints. Those of other versions of Python are still in use."""
    module = Path(function.__code__.co_filename).stem
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    for path in folder.glob(f"{module}.{function.__name__}[.-]*.{python}*.nb[ic]"):
        if keep not in path.name:
            path.unlink(missing_ok=True)


def _fingerprint(function: FunctionType) -> str:
    """Hexadecimal digits that change with the kernel, with all that it reaches, and with how it is compiled."""
    contents = _Contents(package=function.__module__.partition(".")[0])
    contents.add(function)
    contents.add(function.__code__.co_firstlineno)  # it is in the files' names too, so a move must retire them
    contents.add([_KERNEL_OPTIONS, _STEP_OPTIONS, Path(__file__).with_name("inlining.py").read_bytes()])
    contents.add([os.environ.get(name) for name in _NUMBA_VARIABLES])
    return contents.digest.hexdigest()[:16]


class _Contents:
    """A digest of functions, and of the values that they name. It is the same in every process.

    It takes code and values, not files: a constant counts wherever it was worked out, and a comment does not.
    """

    def __init__(self, package: str) -> None:
        self.package = package  # of other packages, only names and versions are taken
        self.digest = sha256()
        self.seen: set[object] = set()  # steps may call themselves, and modules import each other

    def add(self, value: Any) -> None:
        self._write(type(value).__name__)
        if isinstance(value, FunctionType) and self._is_ours(value.__module__):
            self._add_function(value)
        elif isinstance(value, CodeType):
            self._add_code(value)
        elif isinstance(value, type):
            self._add_class(value)
        elif isinstance(value, ModuleType):
            self._write(value.__name__, vars(value).get("__version__"))
        elif isinstance(value, np.ndarray):
            self._write(value.dtype, value.shape, value.tobytes())
        elif isinstance(value, dict):
            self.add(sorted(value.items(), key=repr))
        elif isinstance(value, set | frozenset):
            self.add(sorted(value, key=repr))
        elif isinstance(value, tuple | list):
            self._write(len(value), getattr(value, "_fields", None))
            for item in value:
                self.add(item)
        elif hasattr(value, "__qualname__"):  # a library's function, whose repr may hold its address
            self._write(getattr(value, "__module__", None), value.__qualname__)
        else:
            self._write(value)

    def _add_function(self, function: FunctionType) -> None:
        self._write(function.__module__, function.__qualname__)
        if not self._is_new(function):
            return
        self.add(function.__code__)
        self.add(function.__defaults__)
        self._add_annotations(function)
        global_names, all_names = _names_in(function.__code__)
        reached = [function.__globals__.get(name) for name in global_names]
        reached += [cell.cell_contents for cell in function.__closure__ or ()]
        for value in reached:
            self.add(value)
            self._add_attributes(value, all_names)

    def _add_code(self, code: CodeType) -> None:
        self._write(code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, code.co_argcount)
        self.add(code.co_consts)

    def _add_attributes(self, module: object, names: tuple[str, ...]) -> None:
        """What a function with those `names` may read as `module.NAME` or `package.module.NAME`."""
        if not (isinstance(module, ModuleType) and self._is_ours(module.__name__) and self._is_new((module, names))):
            return
        for name in names:
            if name in vars(module):
                self.add(vars(module)[name])
                self._add_attributes(vars(module)[name], names)

    def _add_class(self, kind: type) -> None:
        self._write(kind.__module__, kind.__qualname__)
        if not self._is_new(kind):
            return
        if issubclass(kind, Enum):
            self.add({name: member.value for name, member in kind.__members__.items()})
        elif hasattr(kind, "_fields"):
            self.add([kind._fields, getattr(kind, "_field_defaults", None)])
            self._add_annotations(kind)

    def _add_annotations(self, annotated: object) -> None:
        """Numba tells named tuples apart by their class's name and their types, and would miss a swap of two fields."""
        for hint in get_type_hints(annotated).values():
            for kind in _classes_in(hint):
                self._add_class(kind)

    def _is_ours(self, module: str) -> bool:
        return module.partition(".")[0] == self.package

    def _is_new(self, item: object) -> bool:
        is_new = item not in self.seen
        self.seen.add(item)
        return is_new

    def _write(self, *values: object) -> None:
        self.digest.update(repr(values).encode())


def _names_in(code: CodeType) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The globals that the code and its inner functions read; and those together with the attributes."""
    global_names = tuple(line.argval for line in dis.get_instructions(code) if line.opname == "LOAD_GLOBAL")
    all_names = code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            inner_globals, inner_names = _names_in(constant)
            global_names += inner_globals
            all_names += inner_names
    return global_names, all_names


def _classes_in(hint: object) -> Iterator[type]:
    """Those of an annotation such as `tuple[Rules, int] | None`."""
    if isinstance(hint, type):
        yield hint
    for argument in get_args(hint):
        yield from _classes_in(argument)
