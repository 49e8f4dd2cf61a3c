"""Locks that the system frees when their process dies, which is how a crash is noticed."""

from pathlib import Path
from weakref import WeakValueDictionary

from filelock import BaseFileLock, FileLock, Timeout

# Longer than another program's glance at whether a lock is held.
_PATIENCE_SECONDS = 0.5
_OURS: WeakValueDictionary[Path, BaseFileLock] = WeakValueDictionary()


def take_lock(
    database: Path, name: str, patience: float = _PATIENCE_SECONDS
) -> BaseFileLock | None:
    """The named lock, held; or None if another holds it."""
    path = _path(database, name)
    path.parent.mkdir(exist_ok=True)
    if lock := _acquired(path, patience):
        _OURS[path] = lock
    return lock


def is_held(database: Path, name: str) -> bool:
    path = _path(database, name)
    if (ours := _OURS.get(path)) and ours.is_locked:  # so there is no need to wait and see
        return True
    try:
        if not path.exists():
            return False
        if lock := _acquired(path, patience=0.05):
            lock.release()
    except OSError:  # in a read-only folder, where nothing is being recorded
        return False
    return lock is None


def _acquired(path: Path, patience: float) -> BaseFileLock | None:
    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(timeout=patience, poll_interval=0.01)
    except Timeout:
        return None
    return lock


def note_path(database: Path, name: str) -> Path:
    """Where a lock's holder may leave word for other programs."""
    return _path(database, name).with_suffix(".txt")


def _path(database: Path, name: str) -> Path:
    return database.with_name(database.name + ".locks") / f"{name}.lock"
