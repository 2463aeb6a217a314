"""The files that a path, a pattern or a list of them names."""

import glob
import os
from collections.abc import Sequence
from pathlib import Path

from pymgs import limits
from pymgs.errors import CaseError
from pymgs.series.cells.table import quote

File = str | os.PathLike[str]


def find_files(file: File | Sequence[File], folder: Path | None = None) -> list[File]:
    """Each file once, a pattern's in the order of their names. A file that exists is never a pattern."""
    entries = list(file) if isinstance(file, list | tuple) else [file]
    found: list[File] = []
    for entry in entries or [file]:
        if not isinstance(entry, str | os.PathLike):
            raise CaseError(f"file is {quote(entry)}, but must be a path, a pattern or a list of them.")
        found += _matches(entry, folder)
    found = list({os.fspath(path): path for path in found}.values())
    if len(found) > limits.COMPONENTS:
        raise CaseError(f"file names {len(found):,} files, and the limit is {limits.COMPONENTS:,}.")
    if len(found) > 1 and (size := sum(map(_size, found))) > limits.FILE_BYTES:
        raise CaseError(f"the files have {size:,} bytes together, and the limit is {limits.FILE_BYTES:,}.")
    return found


def expand_home(file: File) -> Path:
    return Path(os.path.expanduser(file))  # noqa: PTH111 (Path.expanduser raises on a name such as ~$book.xlsx)


def _size(file: File) -> int:
    return expand_home(file).stat().st_size if os.path.isfile(expand_home(file)) else 0  # noqa: PTH113


def _matches(entry: File, folder: Path | None) -> list[File]:
    whole = entry if folder is None else folder / entry
    if not any(mark in os.fspath(entry) for mark in "*?") or os.path.lexists(expand_home(whole)):
        return [whole]
    # Brackets are common in the names of downloads, so only * and ? are wild.
    pattern = os.fspath(expand_home(entry)).replace("[", "[[]")
    names = sorted(glob.glob(pattern, root_dir=folder)) if "\0" not in pattern else []  # noqa: PTH207
    paths = [(folder or Path()) / name for name in names]
    # Excel keeps a lock file beside each workbook that is open.
    if not (files := [path for path in paths if path.is_file() and not path.name.startswith("~$")]):
        raise CaseError(f"{os.fspath(whole)}: no file fits this pattern.")
    return list(files)
