"""JSON that is read strictly and written exactly."""

import json
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from gbpmodels.formats.text.reading import MOST_NESTING, StrPath, read_text
from gbpmodels.support.errors import InputError, quote


def read_json(path: StrPath) -> Any:
    return parse_json(read_text(path), str(path))


def parse_json(text: str, place: str, decimals: Callable[[str], object] = float) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            values = " and ".join([quote(value) for other, value in pairs if other == key][:2])
            raise InputError(f"{place}: key {quote(key)} is repeated, with {values}; keep one")
        return mapping

    try:
        document = json.loads(text, object_pairs_hook=without_repeats, parse_float=decimals)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        problem = "the file ends too soon; is it truncated?" if cut_short else error.msg
        raise InputError(
            f"{place}, line {error.lineno}, column {error.colno}: not valid JSON: {problem}"
        ) from error
    except RecursionError as error:
        raise _too_deep(place) from error
    except ValueError as error:
        raise InputError(f"{place}: a number has too many digits") from error
    _check_nesting(document, place)
    return document


def _too_deep(place: str) -> InputError:
    return InputError(f"{place}: nested deeper than the limit of {MOST_NESTING} levels")


def _check_nesting(document: Any, place: str) -> None:
    level: list[Any] = [[document]]
    for _ in range(MOST_NESTING + 1):
        level = [
            item.values() if type(item) is dict else item
            for items in level
            for item in items
            if type(item) in (dict, list)
        ]
        if not level:
            return
    raise _too_deep(place)


def check_version(document: Mapping[str, Any], newest: int, place: str) -> None:
    version = document.get("version", 1)
    if (
        isinstance(version, bool)
        or not isinstance(version, int | float)
        or version % 1
        or version < 1
    ):
        raise InputError(f"{place}: version {quote(version)} is not a format version; use {newest}")
    if version > newest:
        raise InputError(
            f"{place}: format version {version} is newer than this release reads "
            f"(up to {newest}); upgrade gbpmodels"
        )


def _jsonable(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    return list(value) if isinstance(value, set | frozenset) else str(value)


def _encoder(ascii_only: bool) -> Any:
    # Unlike the standard library, simplejson writes a Decimal as a number and never writes NaN.
    import simplejson

    return simplejson.JSONEncoder(ensure_ascii=ascii_only, ignore_nan=True, default=_jsonable)


def to_line(value: Any) -> str:
    return str(_encoder(ascii_only=False).encode(value))


def to_json(document: Mapping[str, Any], ascii_only: bool = False) -> str:
    """One line per key, and one per record of a list, so that files compare line by line."""
    encode = _encoder(ascii_only).encode
    lines = []
    for key, value in document.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            records = ",\n  ".join(map(encode, value))
            lines.append(f" {encode(key)}: [\n  {records}\n ]")
        else:
            lines.append(f" {encode(key)}: {encode(value)}")
    return "{\n" + ",\n".join(lines) + "\n}\n"
