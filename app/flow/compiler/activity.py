"""Tells whoever asks when this process is busy with the compiler."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Literal

Activity = Literal["loading", "compiling"]
"""`loading` is of Numba or of a kernel. It takes in the `compiling` of one that is not on disk."""

Observer = Callable[[], AbstractContextManager[object]]

_observers: dict[Activity, list[Observer]] = {"loading": [], "compiling": []}
_under_way: set[Activity] = set()


@contextmanager
def observed(activity: Activity, observer: Observer) -> Iterator[None]:
    """Within this, each spell of `activity` takes place in the context that `observer` gives."""
    _observers[activity].append(observer)
    try:
        yield
    finally:
        _observers[activity].remove(observer)


@contextmanager
def doing(activity: Activity) -> Iterator[None]:
    """A spell of `activity`, unless it is part of one that is under way."""
    with ExitStack() as contexts:
        if activity not in _under_way:
            _under_way.add(activity)
            contexts.callback(_under_way.discard, activity)
            for observer in _observers[activity]:
                contexts.enter_context(observer())
        yield
