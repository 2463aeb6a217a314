"""The binary form of the messages to and from Julia. `wire.jl` is the other end.

A value is a tag byte and its content. Numbers and counts take eight bytes, in the machine's own order.

| Tag | Value | Content |
|---|---|---|
| `n` | None | |
| `?`, `q`, `d` | bool, int, float | the number, which is one byte for a bool |
| `s` | str | a count of bytes, and UTF-8 |
| `l` | list or tuple | a count, and the values |
| `r` | dict or dataclass | a count, and for each entry its name (as the content of `s`) and its value |
| `v`, `m` | array of 1 or 2 axes | its type (`?`, `i`, `q` or `d`), each axis's length, and the data |
"""

import dataclasses
import functools
import io
import struct
from typing import Any

import numpy as np

Chunk = bytes | bytearray | memoryview
_COUNT, _REAL = struct.Struct("=q"), struct.Struct("=d")
_ELEMENTS = {b"?": np.bool_, b"i": np.int32, b"q": np.int64, b"d": np.float64}
_WORTH_COPYING_BYTES = 1 << 18


def encode(value: Any) -> list[Chunk]:
    """A message in a few pieces. Large arrays are not copied."""
    chunks: list[Any] = [bytearray()]
    _append(chunks, value)
    return chunks


def _append(chunks: list[Any], value: Any) -> None:
    if isinstance(value, np.ndarray) and value.ndim:
        _append_array(chunks, value)
    elif isinstance(value, np.generic | np.ndarray):
        _append(chunks, value.item())
    elif value is None:
        chunks[-1] += b"n"
    elif isinstance(value, bool):
        chunks[-1] += b"?" + bytes([value])
    elif isinstance(value, int):
        chunks[-1] += b"q" + _COUNT.pack(value)
    elif isinstance(value, float):
        chunks[-1] += b"d" + _REAL.pack(value)
    elif isinstance(value, str):
        chunks[-1] += b"s" + _text(value)
    elif isinstance(value, list | tuple):
        chunks[-1] += b"l" + _COUNT.pack(len(value))
        for item in value:
            _append(chunks, item)
    elif isinstance(value, dict):
        chunks[-1] += b"r" + _COUNT.pack(len(value))
        for name, item in value.items():
            chunks[-1] += _text(name)
            _append(chunks, item)
    else:
        kind: Any = type(value)
        _append(chunks, {name: getattr(value, name) for name in _attributes(kind)})


def _append_array(chunks: list[Any], array: np.ndarray) -> None:
    element = b"i" if array.dtype == np.int32 else {"b": b"?", "i": b"q", "f": b"d"}[array.dtype.kind]
    chunks[-1] += {1: b"v", 2: b"m"}[array.ndim] + element + b"".join(map(_COUNT.pack, array.shape))
    data = np.ascontiguousarray(array, _ELEMENTS[element]).reshape(-1).view(np.uint8).data
    if len(data) < _WORTH_COPYING_BYTES:
        chunks[-1] += data
    else:
        chunks += [data, bytearray()]


@functools.cache
def _attributes(kind: Any) -> list[str]:
    """A dataclass's fields, and its properties, so that what they work out is written once."""
    properties = [name for name, member in vars(kind).items() if isinstance(member, property)]
    return [field.name for field in dataclasses.fields(kind)] + properties


def _text(text: str) -> bytes:
    data = text.encode(errors="surrogatepass")
    return _COUNT.pack(len(data)) + data


def decode(stream: io.BufferedIOBase) -> Any:
    """The next value. Raises `EOFError` if the stream ends first."""
    tag = _read(stream, 1)
    match tag:
        case b"n":
            return None
        case b"?":
            return _read(stream, 1) != b"\0"
        case b"q":
            return _read_count(stream)
        case b"d":
            return _REAL.unpack(_read(stream, 8))[0]
        case b"s":
            return _read_text(stream)
        case b"l":
            return [decode(stream) for _ in range(_read_count(stream))]
        case b"r":
            return {_read_text(stream): decode(stream) for _ in range(_read_count(stream))}
        case b"v" | b"m":
            element = _ELEMENTS[_read(stream, 1)]
            shape = [_read_count(stream) for _ in range(1 if tag == b"v" else 2)]
            array: np.ndarray = np.empty(shape, element)
            if stream.readinto(array.reshape(-1).view(np.uint8).data) < array.nbytes:
                raise EOFError
            return array
    raise ValueError(f"A message holds the unknown tag {tag!r}.")


def _read(stream: io.BufferedIOBase, count: int) -> bytes:
    if len(data := stream.read(count)) < count:
        raise EOFError
    return data


def _read_count(stream: io.BufferedIOBase) -> int:
    return _COUNT.unpack(_read(stream, 8))[0]


def _read_text(stream: io.BufferedIOBase) -> str:
    return _read(stream, _read_count(stream)).decode(errors="surrogatepass")
