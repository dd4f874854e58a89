"""Replace our own files in the user's directory: all of them or none, and never one of theirs."""

import hashlib
import json
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ..lifedata.errors import InputError
from .views import Writer

# Lists [name, SHA-256] of what we wrote, so a file that the user has since edited counts as theirs.
MANIFEST = ".bayescheck-files.json"


def require_writable(directory: Path, names: Iterable[str] = ("report.html", "results.json")) -> None:
    """Refuse a directory that can't take these files. Call it before long work, too."""
    with _explained(directory):
        existing = next(path for path in (directory, *directory.absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=existing).close()
        ours = _ours(directory)
        for name in names:
            if name not in ours and (directory / name).exists(follow_symlinks=False):
                raise InputError(
                    f"{directory / name} was not written by bayescheck, or has been edited since, so it is left "
                    "alone. Move it, or give --out another directory."
                )


def replace_files(directory: Path, files: Mapping[str, Writer]) -> None:
    require_writable(directory, files)
    with _explained(directory):
        directory.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=directory, prefix=".bayescheck-") as temporary:
            staging = Path(temporary)
            for name, write in files.items():
                write(staging / name)
            require_writable(directory, files)
            old, new = _ours(directory), {name: _digest(staging / name) for name in files}

            def record(*entries: tuple[str, str]) -> None:
                (staging / MANIFEST).write_text(json.dumps(entries), encoding="utf-8")
                (staging / MANIFEST).replace(directory / MANIFEST)

            with _uninterrupted():
                record(*old.items(), *new.items())  # if we are killed now, both generations are still known as ours
                for name in new:
                    (staging / name).replace(directory / name)
                for name in old.keys() - new.keys():
                    (directory / name).unlink()
                record(*new.items())


def _ours(directory: Path) -> dict[str, str]:
    try:
        entries = {(name, digest) for name, digest in json.loads((directory / MANIFEST).read_text(encoding="utf-8"))}
    except (OSError, ValueError, TypeError):
        return {}
    listed = {name for name, _ in entries}
    present = {path.name: _digest(path) for path in directory.iterdir() if path.name in listed and path.is_file()}
    return dict(present.items() & entries)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def _explained(directory: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"can't write to {directory}: {error.strerror}. Give --out another directory.") from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back for the instant in which the files change places."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, frame: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if held:
        signal.raise_signal(signal.SIGINT)
