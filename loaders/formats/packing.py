"""Unpacking gzip and zip, within limits."""

import gzip
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO

from cohortdb.errors import InputError

ZIP = b"PK\x03\x04"
MAX_BYTES = 2 * 2**30
MAX_BYTES_IN_MEMORY = 2**29
"""For workbooks, JSON-stat and PC-Axis, which are read whole."""


def unpacked(path: Path, folder: Path) -> Path:
    """The file itself, or its content in `folder` if it is gzipped or is a zip archive of one table."""
    refuse_too_large(path.stat().st_size, MAX_BYTES)
    try:
        if first_bytes(path, 2) == b"\x1f\x8b":
            _refuse_stated_size(path)
            with gzip.open(path) as content:
                path = copy(content, folder / "gunzipped")
        return _unzipped(path, folder) if first_bytes(path, 4) == ZIP else path
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, NotImplementedError, RuntimeError) as error:
        raise InputError(f"it is damaged or cut short, and cannot be unpacked ({error}). Get it again.") from None


def first_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        return file.read(count)


def refuse_too_large(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"unpacked, it is larger than the limit of {limit // 2**20:,} MB. Split it, or filter it.")


def _refuse_stated_size(path: Path) -> None:
    # The last four bytes give the size, unless the file is cut short. Deflate packs at most 1,032 to 1.
    with path.open("rb") as file:
        packed = file.seek(-4, 2)
        stated = int.from_bytes(file.read(), "little")
    if stated <= 1_032 * packed:
        refuse_too_large(stated, MAX_BYTES)


def _unzipped(path: Path, folder: Path) -> Path:
    with zipfile.ZipFile(path) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            refuse_too_large(sum(member.file_size for member in members), MAX_BYTES_IN_MEMORY)
            return path
        members = [m for m in members if not m.filename.startswith("Metadata_")]  # the World Bank's
        data = [member for member in members if re.search(r"_Data\.csv$", member.filename)] or members
        if len(data) != 1:
            raise InputError(f"it is an archive of {len(data)} files. Unpack it, and load the one that you want.")
        refuse_too_large(data[0].file_size, MAX_BYTES)
        with archive.open(data[0]) as content:
            return copy(content, folder / "unzipped")


def copy(content: IO[bytes] | gzip.GzipFile, target: Path) -> Path:
    with target.open("wb") as file:
        while block := content.read(2**22):
            refuse_too_large(file.tell() + len(block), MAX_BYTES)
            file.write(block)
    return target
