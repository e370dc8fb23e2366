"""The folder beside a result that holds a run's finished tasks, and keeps a second run out."""

import errno
import os
import shutil
import socket
import threading
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from hullwave.parallel.errors import StorageError
from hullwave.solver.notices import InputError

# Seconds between signs of life from a run, and how long another run looks for one.
HEARTBEAT = 1.0
SILENCE = 4.0
_FRESH = "fresh"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusals into one message."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Make room" if full else "Put that right"
        raise StorageError(
            f"{path}: cannot be written ({cause}). {remedy} and run the same command again: "
            "finished tasks and any earlier result are kept"
        ) from None


def publish(draft: Path, path: Path) -> None:
    """Give a finished file its name, so that no crash can leave half of it there."""
    _flush(draft)
    draft.replace(path)
    with suppress(OSError):  # not every file system can flush a folder
        _flush(path.parent)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@dataclass(frozen=True)
class Workspace:
    """`tasks` outlives a run that is cut off; `scratch` is this run's alone."""

    result: Path
    scratch: Path

    @property
    def tasks(self) -> Path:
        return self.scratch.parent / "tasks"

    @property
    def is_fresh(self) -> bool:
        """Whether the tasks are those of a run that is computing everything again. Such a run
        goes on like any other, and never falls back on the result that it is to replace."""
        return (self.tasks / _FRESH).exists()

    def start_afresh(self) -> None:
        self.discard(list(self.tasks.iterdir()))
        with writing(self.tasks):
            (self.tasks / _FRESH).touch()

    def discard(self, tasks: Iterable[Path]) -> None:
        for path in (self.tasks / _FRESH, *tasks):
            with suppress(OSError):
                path.unlink()

    def tidy(self) -> None:
        shutil.rmtree(self.scratch, ignore_errors=True)
        if not any(self.tasks.glob("*.npz")):
            shutil.rmtree(self.tasks, ignore_errors=True)


@contextmanager
def workspace_for(result: Path) -> Iterator[Workspace]:
    """For one rank to hold during a run. The folder is removed if no task is left in it."""
    folder = result.with_name(f"{result.name}.work")
    workspace = Workspace(result, folder / f"scratch-{uuid.uuid4().hex}")
    with ExitStack() as afterwards:
        afterwards.callback(_remove_if_empty, folder)
        afterwards.enter_context(_locked(folder, result))
        afterwards.callback(workspace.tidy)
        for stale in folder.glob("scratch-*"):
            shutil.rmtree(stale, ignore_errors=True)
        with writing(folder):
            workspace.scratch.mkdir()
            workspace.tasks.mkdir(exist_ok=True)
        yield workspace


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


@contextmanager
def _locked(folder: Path, result: Path) -> Iterator[None]:
    """The kernel's lock dies with its owner, but may not exist or reach other hosts. So the
    owner also names its host in the file and keeps touching it."""
    path, done = folder / "lock", threading.Event()
    descriptor = _acquire(path, result)

    def beat() -> None:
        while not done.wait(HEARTBEAT):
            with suppress(OSError):
                os.utime(path)

    try:
        with writing(path):
            os.ftruncate(descriptor, 0)
            os.write(descriptor, f"{socket.gethostname()} {os.getpid()}".encode())
            os.fsync(descriptor)
        threading.Thread(target=beat, daemon=True).start()
        yield
    finally:
        done.set()
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)


def _acquire(path: Path, result: Path) -> int:
    """Waits a little, since the ranks of a killed run take a moment to die."""
    deadline = time.monotonic() + SILENCE
    while True:
        with writing(path), suppress(FileNotFoundError):  # the last owner is just clearing up
            path.parent.mkdir(exist_ok=True)
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
            if _is_ours(descriptor, path):
                return descriptor
        if time.monotonic() > deadline:
            host, process = _owner(path)
            raise InputError(
                f"{result}: another run (process {process} on {host}) is writing it. "
                "Wait for that one, or name another result with -o"
            )
        time.sleep(0.1)


def _is_ours(descriptor: int, path: Path) -> bool:
    """Closes the file if not."""
    locked = _try_lock(descriptor)
    host, _ = _owner(path)
    settled = host == "?" or (locked and host == socket.gethostname())
    with suppress(FileNotFoundError):
        current = os.path.samestat(os.fstat(descriptor), path.stat())
        if locked is not False and current and (settled or not _beats(path)):
            return True
    os.close(descriptor)
    return False


def _try_lock(descriptor: int) -> bool | None:
    """None where there are no locks."""
    try:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except (ImportError, OSError):
        return None
    return True


def _owner(path: Path) -> list[str]:
    with suppress(OSError):
        if len(words := path.read_text(errors="replace").split()) == 2:
            return words
    return ["?", "?"]


def _beats(path: Path) -> bool:
    def touched() -> int:
        with path.open() as file:  # opening makes NFS look again
            return os.fstat(file.fileno()).st_mtime_ns

    before = touched()
    time.sleep(SILENCE)
    return touched() != before
