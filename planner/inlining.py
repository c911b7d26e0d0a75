"""A quicker way for Numba to compile the steps of `compiled.py`, which halves the wait on a first run.

Left to itself, Numba makes machine code of every step, with all that it calls, once for each mix of integer types;
and it passes a named tuple field by field, which for the replay's rules is some two hundred arguments. Here a step
is compiled once, takes its named tuples by reference, and becomes machine code only as part of a kernel.

This uses Numba's internals, so `compiled.py` imports it only for the releases of Numba that it was tested with.
"""

from collections.abc import Callable, Sequence
from functools import cache
from inspect import signature
from typing import Any

from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils, compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import lower_builtin, lower_cast, lower_getattr_generic, models, register_model

ADDRESS = ir.IntType(8).as_pointer()


def register_step(function: Callable[..., Any]) -> None:
    """Let compiled code call the function."""

    @cache
    def compiled_for(arguments: tuple[Any, ...]) -> Any:
        return _compile(function, arguments)

    class Typing(AbstractTemplate):
        key = function

        def generic(self, arguments: Sequence[Any], keywords: dict[str, Any]) -> Any:
            parameters = signature(function)
            given = parameters.bind(*arguments, **keywords).arguments
            every = [given[name] if name in given else typeof(p.default) for name, p in parameters.parameters.items()]
            return compiled_for(tuple(map(_as_passed, every))).signature.replace(pysig=parameters)

    def call(context: Any, builder: Any, typed: Any, arguments: Sequence[Any]) -> Any:
        result = compiled_for(typed.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, typed, arguments)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(call)


def _as_passed(kind: Any) -> Any:
    """The type in which a step takes an argument."""
    kind = types.unliteral(kind)
    if isinstance(kind, types.BaseNamedTuple):
        return _Reference(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind.bitwidth < 64 else kind


def _compile(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.forceinline = True
    flags.nrt = False
    flags.error_model = "numpy"
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _Fragment(target.codegen(), function.__qualname__)
    return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library=library)


class _Fragment(JITCodeLibrary):
    """Code that is only ever linked into other code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


# A named tuple by reference. Once the steps are inlined, the optimiser does away with the references.


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def key(self) -> Any:
        return self.target

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return "Reference", (self.target._code,)

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == self.target else None

    def field(self, name: str) -> Any:
        kind = self.target[self.target.fields.index(name)]
        return _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, ADDRESS)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.field(name) if name in reference.target.fields else None


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    whole = builder.bitcast(address, context.get_value_type(reference.target).as_pointer())
    field = cgutils.gep_inbounds(builder, whole, 0, reference.target.fields.index(name))
    return builder.bitcast(field, ADDRESS) if isinstance(reference.field(name), _Reference) else builder.load(field)


@lower_cast(types.BaseNamedTuple, _Reference)
def _refer(context: Any, builder: Any, kind: Any, reference: _Reference, value: Any) -> Any:
    return builder.bitcast(cgutils.alloca_once_value(builder, value), ADDRESS)
