"""The shapes of cells: their text with every digit 0.

A column has few shapes, however long it is, so a pattern need only be matched once for each.
"""

import numpy as np
import pandas as pd

_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)
_WORD = 8
_KEEP = np.array([(1 << 8 * size) - 1 for size in range(_WORD + 1)], dtype=np.uint64)


def shape_of(cell: str) -> str:
    return cell.encode(errors="replace").translate(_DIGITS_TO_ZERO).decode()


def shapes_of(cells: np.ndarray) -> tuple[str, np.ndarray, np.ndarray]:
    """The cells, each closed by NUL, then each cell's shape as a code, and the shapes."""
    texts = cells.tolist()
    texts.append("")
    joined = "\0".join(texts)
    masked = joined.encode(errors="replace").translate(_DIGITS_TO_ZERO)
    first = masked[: masked.find(0) + 1]
    if (
        cells.size
        and len(masked) == len(first) * cells.size
        and masked[len(first) :] == masked[: -len(first)]
    ):
        return joined, np.zeros(cells.size, dtype=np.intp), np.array([first[:-1].decode()], dtype=object)
    ends = np.flatnonzero(np.frombuffer(masked, dtype=np.uint8) == 0)
    sizes = np.diff(ends, prepend=-1) - 1
    if not cells.size or sizes.max() > 3 * _WORD:
        codes, shapes = pd.factorize(np.array(masked.decode().split("\0")[:-1], dtype=object))
        return joined, codes, shapes
    codes = _compare_as_numbers(masked, ends - sizes, sizes)
    examples = np.zeros(codes.max() + 1, dtype=np.intp)
    examples[codes] = np.arange(codes.size)
    return joined, codes, np.array([shape_of(cell) for cell in cells[examples]], dtype=object)


def _compare_as_numbers(masked: bytes, starts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Codes for short cells, from eight bytes at a time, which spares making a string of each."""
    words: np.ndarray = np.ndarray(len(masked) + 3 * _WORD, "<u8", masked + bytes(4 * _WORD), strides=(1,))
    codes = np.zeros(starts.size, dtype=np.intp)
    for at in range(0, sizes.max(), _WORD):
        part, distinct = pd.factorize(words[starts + at] & _KEEP[np.clip(sizes - at, 0, _WORD)])
        codes = pd.factorize(codes * distinct.size + part)[0] if at else part
    return codes
