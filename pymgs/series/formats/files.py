"""Opening a series file: its format is told from its bytes, and its size is checked before it is unpacked."""

import codecs
import gzip
import io
import zipfile
import zlib
from pathlib import Path
from typing import IO

from pymgs import limits
from pymgs.errors import CaseError
from pymgs.series.cells.table import Table, check_size
from pymgs.series.formats.delimited import read_delimited
from pymgs.series.formats.excel import read_excel
from pymgs.series.formats.parquet import read_parquet

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    b"%PDF": "a PDF",
    b"BZh9": "a bzip2 archive",
    b"\xfd7zX": "an xz archive",
    b"7z\xbc\xaf": "a 7z archive",
}
_BROKEN_ARCHIVE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile)


def open_table(path: Path, encoding: str | None, sheet: str | int | None) -> Table:
    data = _read_bytes(path)
    try:
        if data.startswith(b"\x1f\x8b"):
            data = _unpack(gzip.GzipFile(fileobj=io.BytesIO(data)))
        if data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            _check_unpacked(sum(member.file_size for member in archive.infolist()))
            if "[Content_Types].xml" in archive.namelist():
                return read_excel(data, sheet)
            data = _unpack(archive.open(_only_member(archive)))
    except _BROKEN_ARCHIVE as error:
        raise CaseError(f"it cannot be unpacked ({error}). Download or save it again.") from None
    if sheet is not None:
        raise CaseError("sheet is set, but this is not an Excel workbook. Remove sheet.")
    if data.startswith(b"PAR1"):
        return read_parquet(data)
    if kind := _OTHER_FORMATS.get(data[:4]):
        raise CaseError(f"it is {kind}. Save it as CSV, .xlsx or Parquet.")
    check_size(data.count(b"\n"), 1)
    text, notes = _decode(data, encoding)
    if text[:1000].lstrip()[:2].lower() in ("<?", "<!", "<h", "<t", '{"', "[{", "{\n", "{\r"):
        raise CaseError("it holds HTML, XML or JSON, not a table. Download or save it as CSV.")
    table = read_delimited(text)
    table.notes += notes
    return table


def _read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise CaseError("it is not a file." if path.exists() else "there is no such file.")
        if (size := path.stat().st_size) > limits.FILE_BYTES:
            raise CaseError(
                f"it has {size:,} bytes, and the limit is {limits.FILE_BYTES:,}. "
                "Keep only the rows and columns that you need."
            )
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise CaseError(f"it cannot be read ({error}).") from None


def _unpack(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    # An archive may understate its size, so it is measured first, without keeping anything.
    size = rows = 0
    while block := stream.read(1 << 20):
        size, rows = size + len(block), rows + block.count(b"\n")
        _check_unpacked(size)
        check_size(rows, 1)
    stream.seek(0)
    return stream.read()


def _check_unpacked(size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        raise CaseError(
            f"it unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes. "
            "Keep only the rows and columns that you need."
        )


def _only_member(archive: zipfile.ZipFile) -> str:
    names = [
        name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")
    ]
    if len(names) != 1:
        raise CaseError(f"it is a zip archive of {len(names)} files. Name one CSV, .xlsx or Parquet file.")
    return names[0]


def _decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not (marked or encoding) and data[:400].count(0) > len(data[:400]) // 4:
        marked = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    notes = []
    try:
        text = data.decode(marked or encoding or "utf-8")
    except LookupError:
        raise CaseError(f"encoding is {encoding!r}, which is unknown. Give one such as cp1252.") from None
    except ValueError as error:
        if marked or encoding:
            raise CaseError(f"it is not {marked or encoding} text ({error}). Check encoding.") from None
        # Digits are the same in every such code page, so a wrong guess can only garble names.
        text = data.decode("cp1252", errors="replace")
        notes.append("Read as Windows-1252, as it is not UTF-8. If names look wrong, set encoding.")
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text:
        raise CaseError("it is not text, or a gzip, .xlsx or Parquet file. Save it as one, or set encoding.")
    return text, notes
