"""Opening a lab's file: what is refused, how it is made durable, and what its errors mean."""

import errno
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlmodel import Session

from ..core.errors import FrictionlabError
from ..core.files import new_draft, put_in_place
from ..core.language import _
from . import migrations
from .location import is_on_a_share, is_synchronised

BUSY_SECONDS = 10.0
# A larger file takes too long to check at every opening; each backup checks it instead.
CHECKED_UP_TO = 50_000_000
# A damaged byte then spoils one row's checksum, not every query that meets the row.
_TEXT = partial(str, encoding="utf-8", errors="replace")


class StorageError(FrictionlabError):
    """The database could not be read or written. Nothing was half stored."""


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turns SQLite's and the system's errors into messages."""
    try:
        yield
    except (sa.exc.DBAPIError, sqlite3.Error, OSError) as error:
        original = getattr(error, "orig", error)
        name = getattr(original, "sqlite_errorname", "")
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            raise locked(path) from None
        if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            cause = _("the disk is full or failing ({reason}).").format(reason=original)
            mend = _("Free some space on it.")
            code = "disk-failure"
        elif name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            cause = _("this file is damaged, or is not a database. It was left untouched.")
            mend = _("Check the path, or bring it back from its backups:  frictionlab restore")
            code = "damaged-database"
        else:
            cause = _("the database can't be used: {reason}.").format(reason=original)
            mend = _("Check that it is a file in a folder where you may write, on this computer.")
            code = "unusable-database"
        raise StorageError(cause, mend=mend, where=str(path), code=code) from None


def locked(path: Path) -> StorageError:
    return StorageError(
        _("another program has the database locked."),
        mend=_("Close that program, or wait for it to finish."),
        where=str(path),
        code="database-locked",
    )


def open_engine(
    path: Path, closing_steps: ExitStack, *, create: bool, busy: float, checked: bool
) -> sa.Engine:
    """An engine on a lab file of the current format, created or migrated if need be."""
    with explained(path):
        if path.is_dir():
            raise StorageError(
                _("this is a folder."),
                mend=_("Name a file in it."),
                where=str(path),
                code="is-a-folder",
            )
        try:
            engine = _in_place(path, create=create, busy=busy, checked=checked)
        except (sa.exc.DBAPIError, sqlite3.Error, OSError) as error:
            if not (_forbids_writing(error) and path.is_file() and path.stat().st_size):
                raise
            # It is read through a copy, which refuses writes too: they would be lost with it.
            engine = _engine(closing_steps.enter_context(current_copy(path)), busy, writable=False)
        closing_steps.callback(engine.dispose)
        return engine


def _in_place(path: Path, *, create: bool, busy: float, checked: bool) -> sa.Engine:
    version = format_of(path) if path.exists() else 0
    if version == 0 and not create:
        raise StorageError(
            _("there is no lab database here."),
            mend=_("Record or import a run first, or name another with --db."),
            where=str(path),
            code="no-database",
        )
    if checked and version and path.stat().st_size <= CHECKED_UP_TO:
        require_sound_file(path, "quick_check")
    path.parent.mkdir(parents=True, exist_ok=True)
    if version < migrations.current_format():
        _upgrade(path, busy, backup=checked)
    engine = _engine(path, busy)
    engine.connect().close()  # a read-only folder shows here
    return engine


@contextmanager
def current_copy(path: Path) -> Iterator[Path]:
    """A verified, temporary copy in the current format. The original is only read."""
    # Windows can't delete a file that a virus scanner has open, and the work is done by then.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        with explained(path):
            copy = Path(scratch, "copy.db")
            try:
                copy_database(path, copy)
            except sqlite3.Error as error:
                # SQLite can't read a crash's -wal file or journal where it may not write.
                if not _forbids_writing(error):
                    raise
                copy_files(path, copy)
                format_of(copy)
                require_sound_file(copy)
            _upgrade(copy, BUSY_SECONDS, backup=False)
        yield copy


@contextmanager
def transaction(engine: sa.Engine, *, write: bool) -> Iterator[Session]:
    """All or nothing. A writer takes the lock at once, where the busy timeout applies."""
    with engine.begin() as connection, Session(connection) as session:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
        yield session
        session.flush()


def _upgrade(path: Path, busy: float, *, backup: bool) -> None:
    """All under the write lock: of two programs that open it at once, one finds it done."""
    engine = _engine(path, busy)
    try:
        with transaction(engine, write=True) as session:
            connection = session.connection()
            version = connection.exec_driver_sql("PRAGMA user_version").scalar_one()
            if version >= migrations.current_format():
                return
            if version and backup:
                # A read-only file fails at this write, and so gets no needless backup.
                connection.exec_driver_sql(f"PRAGMA user_version = {version}")
                copy_database(path, free_name(path, f"format-{version}.backup"))
            migrations.upgrade(connection, version)
    finally:
        engine.dispose()


def free_name(path: Path, ending: str) -> Path:
    """An earlier file of that name may be the only copy of another lab."""
    marks = (f"-{number}" if number > 1 else "" for number in count(1))
    names = (path.with_name(f"{path.name}.{ending}{mark}") for mark in marks)
    return next(name for name in names if not name.exists())


def _forbids_writing(error: Exception) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.EACCES, errno.EPERM, errno.EROFS)
    name: str = getattr(getattr(error, "orig", error), "sqlite_errorname", "")
    return name.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN"))


def _engine(path: Path, busy: float, *, writable: bool = True) -> sa.Engine:
    def connect() -> Any:
        connection = _connect(path, busy)
        connection.execute(f"PRAGMA query_only = {not writable}")
        return connection

    model = _model_engine()
    pool, options = sa.QueuePool(connect, dialect=model.dialect), model.get_execution_options()
    return sa.Engine(pool, model.dialect, model.url, execution_options=options)


@cache
def _model_engine() -> sa.Engine:
    """Engines that share its dialect and its cache compile each statement once between them."""
    engine = sa.create_engine("sqlite://", execution_options={"compiled_cache": {}})
    engine.connect().close()  # the dialect learns what this SQLite can do
    engine.dispose()
    return engine


def format_of(path: Path) -> int:
    """The file's format version, 0 if it is empty. Refuses one that is not ours to open."""
    try:
        owner, version, tables = _identity(read_only(path))
    except sqlite3.OperationalError as error:
        # Without WAL a crash leaves a journal, which only a connection that may write can undo.
        if error.sqlite_errorname != "SQLITE_READONLY_ROLLBACK":
            raise
        owner, version, tables = _identity(sqlite3.connect(path, timeout=BUSY_SECONDS))
    if owner != migrations.APPLICATION_ID and (owner or version or tables):
        cause = _("this database belongs to another program. It was left untouched.")
        raise StorageError(
            cause, mend=_("Name another file."), where=str(path), code="foreign-database"
        )
    if version > migrations.current_format():
        cause = _("this database was written by a newer frictionlab. It was left untouched.")
        raise StorageError(
            cause, mend=_("Upgrade frictionlab to open it."), where=str(path), code="newer-database"
        )
    return int(version)


def copy_database(source: Path, target: Path) -> None:
    """A consistent, verified copy in one file, even while a run is being recorded."""
    draft = new_draft(target.parent)
    try:
        with closing(read_only(source)) as original, closing(sqlite3.connect(draft)) as copy:
            original.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
            _require_sound(copy, "integrity_check", source)
        put_in_place(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def copy_files(source: Path, target: Path) -> None:
    """Byte for byte, which is safe only if no program can be writing to it."""
    for suffix in ("", "-wal", "-journal"):
        if not suffix or Path(f"{source}{suffix}").exists():
            shutil.copyfile(f"{source}{suffix}", f"{target}{suffix}")


def require_sound_file(path: Path, check: str = "integrity_check") -> None:
    with explained(path), closing(read_only(path)) as reader:
        _require_sound(reader, check, path)


def _require_sound(connection: sqlite3.Connection, check: str, path: Path) -> None:
    with explained(path):
        found = connection.execute(f"PRAGMA {check}").fetchall()
    if found != [("ok",)]:
        cause = _("this database is damaged. It was left untouched.")
        raise StorageError(
            cause,
            mend=_("Bring it back from its backups:  frictionlab restore"),
            where=str(path),
            code="damaged-database",
        )


def _identity(connection: sqlite3.Connection) -> list[int]:
    with closing(connection):
        query = (
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
            " FROM pragma_application_id, pragma_user_version"
        )
        return list(connection.execute(query).fetchone())


def read_only(path: Path) -> sqlite3.Connection:
    # SQLite wants a network path's host in the path part of the URI.
    uri = path.resolve().as_uri().removeprefix("file:")
    uri = uri if uri.startswith("///") else "//" + uri
    connection = sqlite3.connect(f"file:{uri}?mode=ro", uri=True, timeout=BUSY_SECONDS)
    try:
        connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        connection.close()
        # On a read-only disk or share SQLite can't make a -wal file. With none, all is in this one.
        unwritable = error.sqlite_errorname in ("SQLITE_CANTOPEN", "SQLITE_READONLY_DIRECTORY")
        if not unwritable or path.with_name(f"{path.name}-wal").exists():
            raise
        connection = sqlite3.connect(f"file:{uri}?immutable=1", uri=True)
    connection.text_factory = _TEXT
    return connection


def _connect(path: Path, busy_seconds: float) -> sqlite3.Connection:
    connection = sqlite3.connect(
        path, timeout=busy_seconds, isolation_level=None, check_same_thread=False
    )
    connection.text_factory = _TEXT
    # WAL needs shared memory, which a share lacks, and a second file, which may be synchronised
    # apart from the first. A file remembers its mode.
    mode = "DELETE" if is_on_a_share(path) or is_synchronised(path) else "WAL"
    try:
        connection.execute(f"PRAGMA journal_mode = {mode}")
    except sqlite3.OperationalError as error:
        # The switch does not wait for a lock; whichever program opens it next will make it.
        if not error.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_READONLY")):
            connection.close()
            raise
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA fullfsync = ON")  # or macOS leaves a commit in the disk's cache
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA wal_autocheckpoint = 0")  # see writing.py
    return connection
