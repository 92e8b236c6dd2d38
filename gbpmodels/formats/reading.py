"""From a path to text: the one place that limits size, unpacks and decodes."""

import codecs
import gzip
import os
import zlib
from os import PathLike
from pathlib import Path

from gbpmodels.support.errors import InputError, notices

StrPath = str | PathLike[str]

MOST_BYTES = 512 * 2**20
MOST_NESTING = 100

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def suffix_of(path: StrPath) -> str:
    """The suffix that names the format, in lower case and under any `.gz`."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def is_file(path: StrPath) -> bool:
    """Unlike pathlib's, false for a name that the system cannot even look up."""
    return os.path.isfile(path)  # noqa: PTH113


def read_bytes(path: StrPath, limit: int = MOST_BYTES) -> bytes:
    try:
        with Path(path).open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            if not packed and Path(path).stat().st_size > limit:
                raise too_large(path, limit)
            stream = gzip.GzipFile(fileobj=file) if packed else file
            chunks, size = [], 0
            while chunk := stream.read(2**22):
                chunks.append(chunk)
                if (size := size + len(chunk)) > limit:
                    raise too_large(path, limit)
            return b"".join(chunks)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the compressed data is truncated or damaged") from error
    except FileNotFoundError as error:
        raise InputError(f"{path}: no such file") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def too_large(path: StrPath, limit: int) -> InputError:
    return InputError(f"{path}: more than the limit of {limit // 2**20:,} MiB, once unpacked")


def read_text(
    path: StrPath, encoding: str | None = None, limit: int = MOST_BYTES, empty_ok: bool = False
) -> str:
    """Decode by byte-order mark, else as told, else as UTF-8, UTF-16 or Windows-1252."""
    data = read_bytes(path, limit)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(chosen) if chosen else _utf8_or_legacy(data, path)
    except LookupError as error:
        raise InputError(f'unknown encoding "{encoding}"; try utf-8 or cp1250') from error
    except UnicodeError as error:
        raise InputError(
            f"{path}: not {chosen or 'UTF-8 or Windows-1252'} text; save it as UTF-8"
        ) from error
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    # Files that were joined or saved twice carry a second mark, and DOS ends them with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if not text.strip() and not empty_ok:
        raise InputError(f"{path}: the file is empty")
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return name
    return None


def _utf8_or_legacy(data: bytes, path: StrPath) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        lenient = data.decode("utf-8", "replace")
        if len(lenient) - len(lenient.encode("ascii", "ignore")) > 2 * lenient.count("\ufffd"):
            raise InputError(
                f"{path}, line {line}: a byte is not UTF-8, as the rest of the file is; "
                "is the file damaged or truncated?"
            ) from error
        sample = data[max(error.start - 10, 0) : error.start + 10].decode("cp1252", "replace")
    text = data.decode("cp1252")
    notices.warning(
        f"{path} is not UTF-8, and was read as Windows-1252 (line {line}: {sample!r}); "
        "if that is wrong, save it as UTF-8 or, for a table, give --encoding"
    )
    return text
