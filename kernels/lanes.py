"""A pack of 16 numbers that a kernel treats as one, so that it runs 16 motions at once.

A pack is an LLVM vector. LLVM maps it to whatever the processor has (NEON, AVX, SSE), and it stays
in registers through a recursion, which numba's own vectoriser cannot do across a loop over time.
Packs support +, -, *, /, `larger` and `smaller`, with each other and with plain numbers, and
`magnitude` and `root`.

This file uses private parts of numba and llvmlite, so pyproject.toml bounds their versions.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, config
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import ArrayLike

from swaycast.kernels.arrays import Singles

WIDTH = 16


def _singles_in_a_register() -> int:
    """Of the processor that numba compiles for. A wrong answer costs only speed."""
    features = config.CPU_FEATURES
    named = (codegen.get_host_cpu_features() if features is None else features).split(",")
    return 16 if "+avx512f" in named else 8 if "+avx" in named else 4


REGISTER = _singles_in_a_register()


def padded(count: int) -> int:
    """The lanes that `count` motions take up."""
    return -(-count // WIDTH) * WIDTH


def table(rows: int, count: int, values: ArrayLike = 0.0) -> Singles:
    """A row of whole packs for `count` motions, laid out so that no pack straddles a cache line."""
    size = rows * padded(count)
    memory = np.empty(size + WIDTH, np.float32)
    start = -memory.ctypes.data // memory.itemsize % WIDTH
    aligned = memory[start : start + size].reshape(rows, padded(count))
    aligned[:] = values
    return aligned


class PackType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(name=f"Pack({dtype}, {width})")


class _PackModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, pack: PackType) -> None:
        element = manager.lookup(pack.dtype).get_value_type()
        super().__init__(manager, pack, ir.VectorType(element, pack.width))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, width: int) -> Any:
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, arguments[0])
    index = [context.cast(builder, arguments[i], signature.args[i], types.intp) for i in (1, 2)]
    pointer = cgutils.get_item_pointer(context, builder, kind, array, index)
    return builder.bitcast(
        pointer, context.get_value_type(PackType(kind.dtype, width)).as_pointer()
    )


def _is_table(array: Any) -> bool:
    return bool(array.ndim == 2 and array.layout == "C")


def _loading(width: int) -> Any:
    def typed(_: Any, array: Any, row: Any, lane: Any) -> Any:
        is_integer = isinstance(array.dtype, types.Integer)
        pack = PackType(types.float32 if is_integer else array.dtype, width)

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            address = _address(context, builder, signature, arguments, width)
            values = builder.load(address, align=array.dtype.bitwidth // 8)
            return builder.sitofp(values, context.get_value_type(pack)) if is_integer else values

        return (pack(array, row, lane), generate) if _is_table(array) else None

    return intrinsic(typed)


def _store(_: Any, array: Any, row: Any, lane: Any, pack: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(
            arguments[3], _address(context, builder, signature, arguments, pack.width), align=4
        )

    return (types.void(array, row, lane, pack), generate) if _is_table(array) else None


def _prefetch(_: Any, array: Any, row: Any, lane: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pack = _address(context, builder, signature, arguments, WIDTH)
        address = builder.bitcast(pack, cgutils.voidptr_t)
        # For reading, to keep in the second level of cache, and of data.
        options = [cgutils.int32_t(option) for option in (0, 2, 1)]
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(each.type for each in options)])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *options])

    return (types.void(array, row, lane), generate) if _is_table(array) else None


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, pack: PackType) -> Any:
    if kind == pack:
        return value
    empty = context.get_value_type(pack)(ir.Undefined)
    number = context.cast(builder, value, kind, pack.dtype)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), pack.width)(None))


def _binary(emit: Any) -> Any:
    def typed(_: Any, left: Any, right: Any) -> Any:
        pack = left if isinstance(left, PackType) else right

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(arguments, signature.args, strict=True)
            return emit(builder, *(_as_vector(context, builder, *pair, pack) for pair in pairs))

        return pack(left, right), generate

    return intrinsic(typed)


def _define(symbols: tuple[Any, ...], instruction: str) -> None:
    apply = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",)))

    def operate(left: Any, right: Any) -> Any:
        return apply(left, right)

    def choose(left: Any, right: Any) -> Any:
        return operate if isinstance(left, PackType) or isinstance(right, PackType) else None

    for symbol in symbols:
        overload(symbol)(choose)


def _unary(function: str) -> Any:
    def typed(_: Any, pack: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            kind = ir.FunctionType(arguments[0].type, [arguments[0].type])
            name = f"llvm.{function}.v{pack.width}f{pack.dtype.bitwidth}"
            return builder.call(
                cgutils.get_or_insert_function(builder.module, kind, name), arguments
            )

        return pack(pack), generate

    return intrinsic(typed)


def _interleaving(first: int) -> Any:
    places = [first + index // 2 + index % 2 * WIDTH for index in range(WIDTH)]
    mask = ir.VectorType(ir.IntType(32), WIDTH)(places)
    return _binary(lambda builder, a, b: builder.shuffle_vector(a, b, mask))


register_model(PackType)(_PackModel)
_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv,), "fdiv")

load: Any = _loading(WIDTH)
"""`load(table, row, lane)`: 16 columns from `lane` on, unchecked. Integers load as singles."""
load_register: Any = _loading(REGISTER)
"""The same for REGISTER columns, in a kernel that holds many packs at once."""
store: Any = intrinsic(_store)
prefetch: Any = intrinsic(_prefetch)
"""`prefetch(table, row, lane)`: a hint that a pack will soon be read. Any address is harmless."""
magnitude: Any = _unary("fabs")
root: Any = _unary("sqrt")
larger: Any = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
smaller: Any = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
interleave_low: Any = _interleaving(0)
"""The first halves of two packs: a[0], b[0], a[1], b[1] and so on."""
interleave_high: Any = _interleaving(WIDTH // 2)
