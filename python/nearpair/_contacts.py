"""The result of `periodic_pairs`."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Self, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._extras import require

_ROWS_SHOWN_AT_EACH_END = 5
_ITERATION_BLOCK = 4096


class Contact(NamedTuple):
    """A point, an image of another or of itself, and the way from the one to the other."""

    i: int
    j: int
    distance: float
    shift: tuple[int, ...]
    vector: tuple[float, ...]


class Contacts:
    """A list of contacts, held as the arrays `i`, `j`, `distance`, `shift` and `vector`.

    `shift` (int64) and `vector` (float64) have a row for each contact, and
    `vector = points[j] + shift @ cell - points[i]`. The list has a length, and yields named tuples
    of those five. An integer index gives one; a slice, a mask or an array of indices gives
    `Contacts`.
    """

    def __init__(
        self, i: ArrayLike, j: ArrayLike, distance: ArrayLike, shift: ArrayLike, vector: ArrayLike
    ) -> None:
        self.i: NDArray[np.int64] = np.asarray(i, np.int64)
        self.j: NDArray[np.int64] = np.asarray(j, np.int64)
        self.distance: NDArray[np.float64] = np.asarray(distance, np.float64)
        self.shift: NDArray[np.int64] = np.asarray(shift, np.int64)
        self.vector: NDArray[np.float64] = np.asarray(vector, np.float64)
        if not (
            self.i.shape == self.j.shape == self.distance.shape == self.shift.shape[:-1]
            and self.shift.shape == self.vector.shape
            and self.i.ndim == 1
            and 1 <= self.shift.shape[1] <= 3
        ):
            raise ValueError(
                "i, j and distance must be 1-D arrays of one length, and shift and vector must "
                "have as many rows, of 1 to 3 entries"
            )

    @classmethod
    def _of_arrays(cls, *arrays: Any) -> Self:
        """Takes them unchecked."""
        contacts = object.__new__(cls)
        contacts.i, contacts.j, contacts.distance, contacts.shift, contacts.vector = arrays
        return contacts

    def _arrays(self) -> tuple[NDArray[Any], ...]:
        return self.i, self.j, self.distance, self.shift, self.vector

    def __len__(self) -> int:
        return len(self.i)

    def __iter__(self) -> Iterator[Contact]:
        for start in range(0, len(self), _ITERATION_BLOCK):
            block = self[start : start + _ITERATION_BLOCK]
            i, j, distance, shift, vector = (array.tolist() for array in block._arrays())
            yield from map(Contact, i, j, distance, map(tuple, shift), map(tuple, vector))

    def __contains__(self, contact: object) -> bool:
        """Whether a contact starts with these values: `(i, j)`, in that order, or more fields."""
        if not isinstance(contact, tuple) or not 2 <= len(contact) <= len(Contact._fields):
            return False
        found = np.ones(len(self), np.bool_)
        for array, value in zip(self._arrays(), contact, strict=False):
            if np.shape(value) != array.shape[1:]:
                return False
            found &= np.all(array == value, axis=tuple(range(1, array.ndim)))
        return bool(found.any())

    @overload
    def __getitem__(self, which: int | np.integer[Any]) -> Contact: ...
    @overload
    def __getitem__(self, which: slice | list[int] | NDArray[Any]) -> "Contacts": ...
    def __getitem__(self, which: Any) -> "Contact | Contacts":
        if isinstance(which, tuple) or np.ndim(self.i[which]) > 1:
            raise IndexError("a list of contacts has one dimension")
        i, j, distance, shift, vector = (array[which] for array in self._arrays())
        if np.ndim(i) == 1:
            return self._of_arrays(i, j, distance, shift, vector)
        return Contact(
            int(i), int(j), float(distance), *(tuple(a.tolist()) for a in (shift, vector))
        )

    def __eq__(self, other: object) -> bool:
        """Whether both list the same contacts in the same order."""
        if not isinstance(other, Contacts):
            return NotImplemented
        return all(map(np.array_equal, self._arrays(), other._arrays()))

    def __repr__(self) -> str:
        title = f"Contacts: {len(self):,} {'contact' if len(self) == 1 else 'contacts'}"
        if len(self) == 0:
            return title
        end = _ROWS_SHOWN_AT_EACH_END
        shown = self if len(self) <= 2 * end else [*self[:end], ("...",) * 4, *self[-end:]]
        rows = [[str(value) for value in row[:4]] for row in (Contact._fields, *shown)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join([title, *("  ".join(map(str.rjust, row, widths)) for row in rows)])

    def to_pandas(self) -> Any:
        """A pandas DataFrame of i, j, distance, shift_a to shift_c, and vector_x to vector_z."""
        columns: dict[str, NDArray[Any]] = {"i": self.i, "j": self.j, "distance": self.distance}
        for name, axes, rows in ("shift", "abc", self.shift), ("vector", "xyz", self.vector):
            columns |= {
                f"{name}_{axis}": column for axis, column in zip(axes, rows.T, strict=False)
            }
        return require("pandas", "to_pandas").DataFrame(columns)
