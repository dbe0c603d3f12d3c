"""In Shift-JIS the second byte of a character may be that of a backslash, which would hide the next line or quote."""

import re

_ENDS_IN_BACKSLASH = re.compile(rb"[\x81-\x9f\xe0-\xfc]\\")
_CHARACTER = re.compile(rb"([\x81-\x9f\xe0-\xfc])(.)", re.DOTALL)
_NOT_LATIN = re.compile(rb"[\x81-\x9f][\x80-\xfc]")  # as in most kana and common kanji, but in no word of Latin-1


def without_false_backslashes(source: bytes) -> bytes:
    """Each becomes another character, so that offsets hold. Any other encoding is left as it is."""
    if source.isascii() or not _ENDS_IN_BACKSLASH.search(source) or not is_shift_jis(source):
        return source
    return _CHARACTER.sub(lambda each: each[1] + each[2].replace(b"\\", b"_"), source)


def is_shift_jis(source: bytes) -> bool:
    return not _decodes(source, "utf-8") and _decodes(source, "cp932") and _NOT_LATIN.search(source) is not None


def _decodes(source: bytes, encoding: str) -> bool:
    try:
        source.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
