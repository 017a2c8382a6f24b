"""Reading text as people save it, and writing a file whole or not at all."""

from __future__ import annotations

import codecs
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from normtrace.diagnostics import NormtraceError, Source, problem

SIZE_LIMIT = 20_000_000
NESTING_LIMIT = 100

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encodings_for(head: bytes) -> list[str]:
    """The encodings to try in turn. A byte-order mark, or zeros among the first bytes, show one."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return [encoding]
    even, odd = head[0:200:2].count(0), head[1:200:2].count(0)
    if max(even, odd) > min(len(head), 200) // 4:
        return ["utf-16-le" if odd > even else "utf-16-be"]
    return ["utf-8", "cp1252"]


def decode(data: bytes, path: str) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252, with plain line ends."""
    for encoding in encodings_for(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            text = text.lstrip("\ufeff").removesuffix("\x1a")
            return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))
    raise not_text(path)


def not_text(path: str) -> NormtraceError:
    return problem("this is not text in UTF-8, UTF-16 or Windows-1252", path, "save it as UTF-8")


def read_bytes(path: str | os.PathLike[str], limit: int | None = None) -> bytes:
    """The content of a file, or of standard input for `-`, as far as one byte past `limit`."""
    size = -1 if limit is None else limit + 1
    try:
        if path == "-":
            data = sys.stdin.buffer.read(size)
        else:
            with Path(path).open("rb") as file:
                data = file.read(size)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    return data


def too_large(path: str) -> NormtraceError:
    return problem(f"the file is larger than the limit of {SIZE_LIMIT // 10**6} MB", path)


def unreadable(path: str | os.PathLike[str], error: Exception) -> NormtraceError:
    reason = getattr(error, "strerror", None) or error
    return problem(f"cannot read the file: {reason}", str(path))


def read_source(path: str | os.PathLike[str], limit: int | None = SIZE_LIMIT) -> Source:
    return source_of(read_bytes(path, limit), path, limit)


def source_of(
    content: bytes, path: str | os.PathLike[str], limit: int | None = SIZE_LIMIT
) -> Source:
    shown = "<stdin>" if path == "-" else str(path)
    if limit is not None and len(content) > limit:
        raise too_large(shown)
    return Source(Path(shown).name, decode(content, shown), shown)


def is_inside(path: Path, folder: Path) -> bool:
    """Whether a path stays in a folder once links are followed."""
    try:
        return path.resolve().is_relative_to(folder.resolve())
    except (OSError, ValueError, RuntimeError):
        return False


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch path that takes the place of `path` once the block ends without an error."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise problem("cannot write here: it is not an ordinary file", str(path))
    scratch = target.with_name(f".{os.urandom(6).hex()}{target.suffix}.part")
    try:
        scratch.touch(exist_ok=False)
        yield scratch
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    except OSError as error:
        raise problem(f"cannot write the file: {error.strerror or error}", str(path)) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
