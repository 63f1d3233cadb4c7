"""The base of objects that are immutable and compare by value, yet compute lazily."""

from __future__ import annotations


class Frozen:
    """Public attributes are set once, in `__init__`. Subclasses name their value in `_key`."""

    def __setattr__(self, name: str, value: object) -> None:
        if name in self.__dict__ or hasattr(type(self), name):
            raise AttributeError(f"{type(self).__name__} is immutable")
        self.__dict__[name] = value

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __getstate__(self) -> dict[str, object]:
        """What `__init__` set. Cached properties hold FLINT matrices, which do not pickle."""
        return {name: value for name, value in self.__dict__.items() if not hasattr(type(self), name)}

    def _key(self) -> tuple[object, ...]:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())
