"""What a fork does to locks that are not ours. The child has only the thread that forked.

So a lock that another thread held would stay held in the child for ever. `lock.Lock` sees to itself.
"""

import functools
import os
import sys
import threading
from collections.abc import Callable
from typing import Any


def in_forked_child(action: Callable[[], object]) -> None:
    """Run `action` in the child of every fork."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=action)


def delay_forks_while_held(lock: Any) -> None:
    """For a re-entrant lock around work that a child could neither finish nor begin again."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release)


def _free_cached_properties() -> None:
    """Before Python 3.12, a `cached_property` computes under one lock for all the objects of its class."""
    modules = [module for name, module in sys.modules.items() if name.startswith("segment.") and module]
    classes = [value for module in modules for value in vars(module).values() if isinstance(value, type)]
    for owner in classes:
        for member in vars(owner).values():
            if type(member) is functools.cached_property:
                vars(member)["lock"] = threading.RLock()


if sys.version_info < (3, 12):
    in_forked_child(_free_cached_properties)
