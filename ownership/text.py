"""The one place where the bytes of a user's file become text.

A statistical detector would not do: charset-normalizer takes short notes in valid UTF-8, such as "€5", for Shift-JIS.
"""

import json
import re

_STRAY_BYTES_AS_LATIN_1 = {0xDC00 + byte: byte for byte in range(0x80, 0x100)}
_ENDS_IN_BACKSLASH = re.compile(rb"[\x81-\x9f\xe0-\xfc]\\")
_TWO_BYTE_CHARACTER = re.compile(rb"([\x81-\x9f\xe0-\xfc])(.)", re.DOTALL)
_NOT_LATIN = re.compile(rb"[\x81-\x9f][\x80-\xfc]")  # as in most kana and common kanji, but in no word of Latin-1


def decode(data: bytes, *, keep_bytes: bool = False) -> str:
    """Text in any UTF, with or without a byte order mark, or in Shift-JIS or Latin-1. Damaged UTF-16 is a ValueError.

    With `keep_bytes`, stray bytes stay as the surrogates of `os.fsdecode`, so that a path still names its file.
    """
    encoding = "cp932" if not keep_bytes and _is_shift_jis(data) else json.detect_encoding(data)
    try:
        text = data.decode(encoding, "surrogateescape")
    except UnicodeDecodeError:
        raise ValueError(f"it is not valid {encoding.upper()}; save it as UTF-8") from None
    return text if keep_bytes else text.translate(_STRAY_BYTES_AS_LATIN_1)


def without_false_backslashes(source: bytes) -> bytes:
    """Source for Clang. In Shift-JIS a character may end in the byte of a backslash, and so hide the next line.

    Each such byte becomes another, so that offsets hold.
    """
    if source.isascii() or not _ENDS_IN_BACKSLASH.search(source) or not _is_shift_jis(source):
        return source
    return _TWO_BYTE_CHARACTER.sub(lambda each: each[1] + each[2].replace(b"\\", b"_"), source)


def _is_shift_jis(data: bytes) -> bool:
    def fits(encoding: str) -> bool:
        return data.decode(encoding, "ignore") == data.decode(encoding, "replace")

    return b"\0" not in data and bool(_NOT_LATIN.search(data)) and not fits("utf-8") and fits("cp932")
