"""Values as bytes. Decoding makes only the type that is asked for, and runs no code."""

import json
import zlib
from typing import TypeVar

import msgspec

Value = TypeVar("Value")

_MESSAGE_PACK, _JSON = b"m", b"j"


def encode(value: object) -> bytes:
    try:
        data = _MESSAGE_PACK + msgspec.msgpack.encode(value)
    except (UnicodeEncodeError, OverflowError):  # a path that is not UTF-8, or a number of more than 64 bits
        data = _JSON + json.dumps(msgspec.to_builtins(value)).encode()
    return zlib.compress(data, level=1)


def decode(content: bytes, type_: type[Value]) -> Value | None:
    """None if it is damaged, which zlib's checksum shows."""
    try:
        data = zlib.decompress(content)
        if data.startswith(_JSON):
            return msgspec.convert(json.loads(data[1:]), type_)
        return msgspec.msgpack.decode(data[1:], type=type_)
    except (zlib.error, ValueError, msgspec.DecodeError, RecursionError):
        return None
