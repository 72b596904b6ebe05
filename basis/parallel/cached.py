"""A `cached_property` that takes no lock.

Up to Python 3.11, that of `functools` has one lock for all instances of a class. Threads that solve different models
wait for each other there, and a child that is forked while another thread holds the lock waits for ever.
"""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    cached_property = functools.cached_property
else:

    class cached_property(functools.cached_property):
        """An attribute that is computed on first use. Threads that race for it all get the value stored first."""

        def __get__(self, instance: object, owner: type | None = None) -> object:
            return self if instance is None else vars(instance).setdefault(self.attrname, self.func(instance))
