"""Serialise values, for another process or a later run. Unlike `pickle`, unpacking makes only the expected type."""

import ast
from collections.abc import Callable
from hashlib import blake2b
from typing import Any, Generic, Protocol, TypeVar

import msgspec

Value = TypeVar("Value")

_LITERAL = b"\xc1"  # marks the fallback format; MessagePack never uses this byte


class Codec(Protocol[Value]):
    def pack(self, value: Value) -> bytes: ...

    def unpack(self, data: bytes) -> Value: ...


class Typed(Generic[Value]):
    """A codec for a type that msgspec supports. `number_of` and `named_by` map one other class to and from numbers."""

    def __init__(
        self, type_: Any, number_of: Callable[[Any], int] | None = None, named_by: Callable[[int], Any] | None = None
    ) -> None:
        self._type, self._number_of = type_, number_of
        self._hook = (lambda _, number: named_by(number)) if named_by else None
        self._encoder = msgspec.msgpack.Encoder(enc_hook=number_of)
        self._decoder = msgspec.msgpack.Decoder(type_, dec_hook=self._hook)

    def pack(self, value: Value) -> bytes:
        try:
            return self._encoder.encode(value)
        except (UnicodeEncodeError, OverflowError):  # a path that is not UTF-8, or a number of more than 64 bits
            return _LITERAL + ascii(msgspec.to_builtins(value, enc_hook=self._number_of)).encode()

    def unpack(self, data: bytes) -> Value:
        value: Value
        if data.startswith(_LITERAL):
            value = msgspec.convert(ast.literal_eval(data[1:].decode()), self._type, dec_hook=self._hook)
        else:
            value = self._decoder.decode(data)
        return value


class Unpacked:
    """A codec that does nothing, for values that are costly to pack, in a run with one process and no archive."""

    def pack(self, value: Any) -> Any:
        return value

    def unpack(self, data: Any) -> Any:
        return data


def digest(data: bytes) -> bytes:
    return blake2b(data, digest_size=16).digest()


def digest_of(value: object) -> bytes:
    """A digest of a value's `repr`, which must be the same in every run. So the value must contain no set."""
    return digest(ascii(value).encode())
