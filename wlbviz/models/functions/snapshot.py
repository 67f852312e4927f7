"""Deep copies of any data, and a quick test of whether one has changed."""

import io
import pickle
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

import numpy as np


class Snapshot:
    """An object as a pickle whose arrays are left where they are, so taking it copies few bytes.

    Unlike `copy.deepcopy`, it reaches the lists inside a data frame's cells, and is quick on a
    long list.
    """

    def __init__(self, value: Any) -> None:
        file = io.BytesIO()
        buffers: list[pickle.PickleBuffer] = []
        pickler = _Pickler(file, protocol=5, buffer_callback=buffers.append)
        self._shared: list[Any] = []
        pickler.shared = self._shared
        pickler.dump(value)
        self.structure = file.getvalue()
        """All but the contents of the arrays."""
        self._buffers = [np.frombuffer(buffer.raw(), np.uint8) for buffer in buffers]

    def copy(self) -> Any:
        buffers = [buffer.copy() for buffer in self._buffers]
        unpickler = _Unpickler(io.BytesIO(self.structure), buffers=buffers)
        unpickler.shared = self._shared
        return unpickler.load()

    def has_arrays_of(self, other: "Snapshot") -> bool:
        """Byte for byte, so NaN equals NaN."""
        if len(self._buffers) != len(other._buffers):
            return False
        return all(map(_same_bytes, self._buffers, other._buffers))


def _same_bytes(first: np.ndarray, second: np.ndarray) -> bool:
    if first.size == second.size and first.size % 8 == 0:
        first, second = first.view(np.uint64), second.view(np.uint64)
    return np.array_equal(first, second)


def _by_reference(index: int) -> Any:
    """Stands in a pickle for `_Unpickler.shared.__getitem__`."""


class _Pickler(pickle.Pickler):
    shared: list[Any]
    """Code, and handles such as locks and open files, which every copy refers to."""

    def reducer_override(self, value: Any) -> Any:
        if value is _by_reference:
            return NotImplemented
        if isinstance(value, type | FunctionType | BuiltinFunctionType | ModuleType):
            return self._share(value)
        if type(value) is np.memmap:
            value = np.asarray(value)
        if type(value) is np.ndarray and not (value.flags.writeable and value.flags.forc):
            value = value.copy("K")  # Cython's memoryviews refuse an array that is read-only.
        elif isinstance(value, np.ndarray) and _loses_attributes(value):
            return _subclassed, (np.asarray(value), type(value), vars(value))
        try:
            reduced = value.__reduce_ex__(5)
        except Exception:
            if hasattr(value, "__setitem__"):
                raise
            return self._share(value)
        return self._share(value) if isinstance(reduced, str) else reduced

    def _share(self, value: Any) -> Any:
        self.shared.append(value)
        return _by_reference, (len(self.shared) - 1,)


def _loses_attributes(array: np.ndarray) -> bool:
    """NumPy's own pickle drops what a subclass adds, such as a unit."""
    return (
        bool(getattr(array, "__dict__", None)) and type(array).__reduce__ is np.ndarray.__reduce__
    )


def _subclassed(array: np.ndarray, kind: type[np.ndarray], attributes: dict[str, Any]) -> Any:
    view = array.view(kind)
    vars(view).update(attributes)
    return view


class _Unpickler(pickle.Unpickler):
    shared: list[Any]

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == (__name__, _by_reference.__name__):
            return self.shared.__getitem__
        return super().find_class(module, name)
