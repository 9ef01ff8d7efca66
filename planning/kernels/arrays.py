"""The types of kernel parameters: arrays by element type, and records."""

from typing import (
    Annotated,
    Any,
    ClassVar,
    Protocol,
    Self,
    TypeAlias,
    TypeVar,
    get_args,
    get_origin,
    get_type_hints,
)

import numpy as np

BoolArray: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]
Int8Array: TypeAlias = np.ndarray[Any, np.dtype[np.int8]]
Int16Array: TypeAlias = np.ndarray[Any, np.dtype[np.int16]]
Int32Array: TypeAlias = np.ndarray[Any, np.dtype[np.int32]]
Int64Array: TypeAlias = np.ndarray[Any, np.dtype[np.int64]]
UInt8Array: TypeAlias = np.ndarray[Any, np.dtype[np.uint8]]
UInt16Array: TypeAlias = np.ndarray[Any, np.dtype[np.uint16]]
UInt32Array: TypeAlias = np.ndarray[Any, np.dtype[np.uint32]]
Float32Array: TypeAlias = np.ndarray[Any, np.dtype[np.float32]]
Float64Array: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]

_SCALARS = {int: np.int64, float: np.float64, bool: np.bool_}

R_co = TypeVar("R_co", covariant=True)


class Records(Protocol[R_co]):
    """A row of records. At run time it is a NumPy array."""

    def __len__(self) -> int: ...

    def __getitem__(self, index: int, /) -> R_co: ...


class Record:
    """A C struct that kernels change in place. A subclass declares its fields, in memory order:

        class Window(Record):
            count: int                         # int, float and bool are int64, float64 and bool_
            weight: np.float32                 # or any other NumPy scalar
            wires: Annotated[Int64Array, 16]   # an array of fixed shape, inside the record
            beam: Beam                         # another record, inside it too

    The class is never instantiated. `zeros` makes NumPy records, which have these attributes in
    Python and in kernels alike. A field must not be named like one of `np.record`'s own attributes
    (`size`, `flags`, `item`, …) if Python is to read it.
    """

    dtype: ClassVar[np.dtype]
    _layout: ClassVar[np.dtype]  # for nesting: as an np.record, a dtype forgets its alignment

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        own = {name: hint for name, hint in hints.items() if get_origin(hint) is not ClassVar}
        cls._layout = np.dtype([(name, _field_type(own[name])) for name in own], align=True)
        cls.dtype = np.dtype((np.record, cls._layout))

    @classmethod
    def zeros(cls, count: int) -> Records[Self]:
        return np.zeros(count, cls.dtype)

    @classmethod
    def grid(cls, rows: int, columns: int) -> Records[Records[Self]]:
        return np.zeros((rows, columns), cls.dtype)


def _field_type(hint: Any) -> np.dtype:
    if get_origin(hint) is Annotated:
        array, *shape = get_args(hint)
        (element,) = get_args(get_args(array)[1])
        return np.dtype((element, tuple(shape)))
    return hint._layout if issubclass(hint, Record) else np.dtype(_SCALARS.get(hint, hint))
