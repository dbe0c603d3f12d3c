"""JSON files with a version, which people may have edited, merged or saved in another encoding."""

import json
from typing import Any

from ownership.text import decode


def parsed(content: bytes, latest: int) -> dict[str, Any]:
    """The fields of a file whose version is at most `latest`. A ValueError says what is wrong with any other."""
    if not (text := decode(content)).strip():
        raise ValueError("it is empty")
    if "\n<<<<<<< " in f"\n{text}":
        raise ValueError("it has the marks of an unresolved merge")
    try:
        data = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise ValueError(f"it is not JSON at line {error.lineno}, column {error.colno}: {error.msg.lower()}") from None
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    if not isinstance(data, dict) or not isinstance(version := data.get("version"), int) or version < 1:
        raise ValueError("its 'version' is missing, or is not a whole number")
    if version > latest:
        raise ValueError(f"it has version {version}, and this ownership reads up to {latest}; upgrade ownership")
    return data


def _object(fields: list[tuple[str, object]]) -> dict[str, object]:
    """A merge that keeps both sides' lines repeats a field, of which JSON would keep only the last."""
    values = dict(fields)
    for name, value in fields:
        if value is not values[name] and value != values[name]:  # NaN differs from itself
            both = " and ".join(json.dumps(each, ensure_ascii=False)[:200] for each in (value, values[name]))
            raise ValueError(f"{values.get('id', 'it')} has '{name}' twice, as {both}; keep one")
    return values
