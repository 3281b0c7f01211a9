"""Fetching a dataset from Eurostat's dissemination service, through a cache."""

import email.utils
import gzip
import html
import http.client
import logging
import os
import re
import time
import urllib.error
import urllib.parse
import urllib.request
import zlib
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO
from xml.etree import ElementTree

from cohortdb.errors import InputError, listing
from cohortdb.loaders import selection
from cohortdb.loaders.formats import packing
from cohortdb.loaders.selection import Codes, Selection
from cohortdb.sql import digests, files

SERVICE = "https://ec.europa.eu/eurostat/api/dissemination/"
RETRY_WAITS = (1, 4, 15)
"""Seconds before each further try."""
POLL_WAITS = (1, 2, 5, 10, *[30] * 40)
"""Seconds before each question about a queued request: some twenty minutes in all."""
TIMEOUT = 120
CACHE_SECONDS = 24 * 3600
MOST_CELLS = 5_000_000
"""The service's limit for one request."""
LONGEST_URL = 2_000
"""Characters. The service states no limit, and this is one that servers and proxies commonly allow."""
MOST_REQUESTS = 100
LONGEST_WAIT = 300
"""The most seconds that are waited when the service says Retry-After."""

_log = logging.getLogger("cohortdb.load")


class _TransientError(Exception):
    """A failure that may pass, perhaps after so many seconds."""

    def __init__(self, words: str, wait: float = 0) -> None:
        super().__init__(words)
        self.wait = wait


class _TooLargeError(InputError):
    """A request has too many cells."""


class _TooLongError(InputError):
    """A request's URL is too long."""


class _NoRowsError(InputError):
    """Nothing matches a request."""


class _NotReadyError(InputError):
    """A queued request is said to be available, and is not yet."""


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """The service redirects only to its page about an outage."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def fetch(code: str, where: Codes, *, refresh: bool, countries: str | None = None) -> tuple[Path, str]:
    """The dataset as SDMX-CSV, and a note on where it came from. The service applies what it can of `where`."""
    if not re.fullmatch(r"\w+", code, re.ASCII):
        raise InputError(f"{code!r} is not the code of a dataset, such as demo_pjan.")
    base = os.environ.get("COHORTDB_EUROSTAT_URL", SERVICE).rstrip("/") + "/"
    if not base.startswith(("https://", "http://")):
        raise InputError("COHORTDB_EUROSTAT_URL must begin with https:// or http://.")
    request = digests.of_value((base, code.lower(), sorted(where.items()), bool(countries)))
    path = files.cache_folder() / "eurostat" / f"{code.lower()}-{request[:16]}"
    with files.writing_to(path.parent):
        if not refresh and path.exists() and time.time() - path.stat().st_mtime < CACHE_SECONDS:
            return path, "taken from a download of less than a day ago; --refresh downloads it again"
        path.parent.mkdir(parents=True, exist_ok=True)
    with files.replacing(path) as draft:
        dataset = _Dataset(base, code, draft.with_name("answer"))
        wanted, unsent = dataset.select(selection.by_dimension(where), countries)
        try:
            pieces = dataset.download(wanted)
        except _TooLargeError as error:
            here = f" The filter on {listing(unsent)} could not be sent; give Eurostat's own codes." * bool(unsent)
            raise InputError(f"{error}{here} Ask for less with --where, such as fewer years.") from None
        _join(pieces, draft)
    in_parts = f", in {dataset.requests} requests" * (dataset.requests > 1)
    return path, f"downloaded from {dataset.url(wanted)[:300]}{in_parts}"


class _Dataset:
    """What is asked of the service about one dataset. Each answer is left at `scratch`."""

    def __init__(self, base: str, code: str, scratch: Path) -> None:
        self.base, self.code, self.scratch = base, code, scratch
        self.requests = 0
        self.offered: Codes | None = None

    @cached_property
    def dimensions(self) -> tuple[str, ...]:
        structure = _get(f"{self.base}sdmx/2.1/datastructure/ESTAT/{self.code}/latest", self.scratch)
        listed = [] if structure is None else structure.findall(".//{*}DimensionList/{*}Dimension")
        if not listed:
            raise InputError("Eurostat's description of the dataset lists no dimensions. Try without --where.")
        return tuple(each.get("id", "").lower() for each in sorted(listed, key=lambda e: int(e.get("position", 0))))

    def codes(self) -> Codes:
        """The codes that the dataset has, or none if the service does not say."""
        if self.offered is None:
            try:
                answer = _get(f"{self.base}sdmx/2.1/contentconstraint/ESTAT/{self.code}/latest", self.scratch)
            except InputError:
                answer = None
            self.offered = {
                each.get("id", "").lower(): tuple((value.text or "").strip() for value in each.findall("{*}Value"))
                for each in ([] if answer is None else answer.findall(".//{*}KeyValue"))
            }
        return self.offered

    def url(self, wanted: Selection) -> str:
        return f"{self.base}sdmx/2.1/data/{self.code}{wanted.path()}"

    def select(self, where: dict[str, tuple[str, ...]], countries: str | None) -> tuple[Selection, list[str]]:
        """What to ask for, and the filters that are applied only after the download."""
        years = selection.of_years(where.pop(selection.TIME, ()))
        codes = {}
        for name, wanted in where.items():
            found = selection.as_codes(name, wanted, countries)
            if found is None and name != "age":
                found = selection.among(name, wanted, self.codes(), countries)
            if found and name in self.dimensions:
                codes[name] = found
        unsent = [name for name in where if name not in codes]
        return Selection(self.dimensions if codes else (), codes, years.first, years.last), unsent

    def download(self, wanted: Selection) -> list[Path]:
        """The answers to as many requests as the service's limits make necessary."""
        pending, pieces = [wanted], list[Path]()
        nothing = None
        while pending:
            part = pending.pop(0)
            try:
                self._ask(part)
                pieces.append(self.scratch.rename(self.scratch.with_name(f"answer{len(pieces)}")))
            except _NoRowsError as error:
                nothing = error
            except (_TooLargeError, _TooLongError) as error:
                halves = part.shorter() if isinstance(error, _TooLongError) else self._halves(part)
                if not halves or self.requests + len(pending) + 2 > MOST_REQUESTS:
                    raise
                pending[:0] = halves
        if nothing and not pieces:
            raise nothing
        return pieces

    def _halves(self, part: Selection) -> list[Selection]:
        if offered := self.codes():
            part = Selection(self.dimensions, part.codes, part.first, part.last)
        return part.halves(offered)

    def _ask(self, part: Selection) -> None:
        url = self.url(part)
        if len(url) > LONGEST_URL:
            raise _TooLongError("the request is too long. Name fewer codes in --where.")
        if self.offered and part.cells(self.offered) > MOST_CELLS:
            raise _TooLargeError(f"the request is too large for Eurostat, even in {MOST_REQUESTS} parts.")
        self.requests += 1
        if (answer := _get(url, self.scratch)) is not None:
            _wait_for(self.base, answer, self.scratch)
        with _opened(self.scratch) as content:
            if not content.read(2**16).partition(b"\n")[2].strip():
                raise _NoRowsError("Eurostat's answer has a header and no rows. Check --where, or try again.")


def _opened(path: Path) -> IO[bytes] | gzip.GzipFile:
    return gzip.open(path) if packing.first_bytes(path, 2) == b"\x1f\x8b" else path.open("rb")


def _join(pieces: list[Path], target: Path) -> None:
    """Make one file of several answers, with one header."""
    if len(pieces) == 1:
        pieces[0].rename(target)
        return
    with gzip.open(target, "wb", compresslevel=1) as joined:
        first = b""
        for piece in pieces:
            with _opened(piece) as content:
                header = content.readline()
                if first and header != first:
                    raise InputError("the parts of Eurostat's answer have different columns. Try again.")
                joined.write(b"" if first else header)
                first, block = header, b""
                while more := content.read(2**22):
                    joined.write(block := more)
                joined.write(b"" if block.endswith(b"\n") else b"\n")


def _wait_for(base: str, answer: ElementTree.Element, target: Path) -> None:
    ticket = urllib.parse.quote((answer.findtext(".//{*}queued/{*}id") or "").strip(), safe="")
    if not ticket:
        raise InputError("Eurostat answered with XML that holds neither data nor a queued request.")
    _log.warning("Eurostat has queued the request. Waiting for it, for up to %.0f minutes.", sum(POLL_WAITS) / 60)
    for wait in POLL_WAITS:
        time.sleep(wait)
        report = _get(f"{base}1.0/async/status/{ticket}", target)
        states = [] if report is None else [(entry.text or "").strip() for entry in report.findall(".//{*}status")]
        state = next(filter(None, states), "no status")
        with suppress(_NotReadyError):
            if state == "AVAILABLE" and _get(f"{base}1.0/async/data/{ticket}", target) is None:
                return
        if state not in ("SUBMITTED", "PROCESSING", "AVAILABLE"):
            raise InputError(f"Eurostat gave up the queued request ({state}). Try again, or ask for less with --where.")
    raise InputError("Eurostat has still not prepared the data. Try again later, or ask for less with --where.")


def _get(url: str, target: Path) -> ElementTree.Element | None:
    """Leave the answer in `target`. If it is XML, return it."""
    for wait in (*RETRY_WAITS, None):
        try:
            return _answer(*_request(url, target), target)
        except _TransientError as error:
            if error.wait > LONGEST_WAIT:
                raise InputError(f"Eurostat is busy ({error}). Try again in {error.wait / 60:,.0f} minutes.") from None
            if wait is None:
                raise InputError(
                    f"Eurostat did not deliver in {len(RETRY_WAITS) + 1} tries ({error}). Try again later, or "
                    "download the file in a browser and load that."
                ) from None
            if error.wait > wait:
                _log.warning("Eurostat is busy. Waiting for %.0f seconds, as it asks.", error.wait)
            time.sleep(max(wait, error.wait))
    return None


def _request(url: str, target: Path) -> tuple[int, float]:
    """The answer's status, and the seconds that it asks to wait."""
    try:
        try:
            response = urllib.request.build_opener(_NoRedirects).open(url, timeout=TIMEOUT)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            if packing.copy(response, target).stat().st_size < int(response.headers.get("Content-Length", 0)):
                raise _TransientError("the answer was cut short")
            return int(response.status), _seconds(response.headers.get("Retry-After", "").strip())
    except (OSError, http.client.HTTPException) as error:
        if files.lack_of_room(error):
            raise
        raise _TransientError(str(getattr(error, "reason", error))) from None


def _seconds(retry_after: str) -> float:
    """The header is a number of seconds or a date."""
    if retry_after.isdecimal():
        return float(retry_after)
    date = email.utils.parsedate_tz(retry_after)
    return email.utils.mktime_tz(date) - time.time() if date else 0


def _answer(status: int, wait: float, target: Path) -> ElementTree.Element | None:
    start = _start(target).removeprefix(b"\xef\xbb\xbf").lstrip()
    is_page = bool(re.match(rb"(?is)(<\?xml[^>]*>\s*)?<(!doctype|html)", start))
    is_xml = start.startswith(b"<") and not is_page
    _refuse_fault(status, wait, _fault(start) if is_xml else "")
    try:
        document = ElementTree.fromstring(start) if is_xml else None
    except ElementTree.ParseError:
        raise _TransientError("the answer is damaged XML") from None
    if is_page or (document is None and b"OBS_VALUE" not in start[:10_000]):
        raise _TransientError("the answer is a web page or holds no data, as in an outage")
    return document


def _fault(xml: bytes) -> str:
    """Found as text, since some faults use a prefix that they do not declare, and no parser reads them."""
    found = re.search(rb"(?s)<(?:\w+:)?faultstring[^>]*>(?:<!\[CDATA\[)?(.*?)(?:]]>)?</", xml)
    return " ".join(html.unescape(found[1].decode(errors="replace")).split())[:300] if found else ""


def _refuse_fault(status: int, wait: float, fault: str) -> None:
    said = f": {fault}" if fault else ""
    if status == 413 or "EXTRACTION_TOO_BIG" in fault:
        raise _TooLargeError(f"the request is too large for Eurostat{said.rstrip('.')}.")
    if status == 414:
        raise _TooLongError("the request is too long for Eurostat. Name fewer codes in --where.")
    if status in (408, 429) or status >= 500 or 300 <= status < 400:
        raise _TransientError(f"HTTP status {status}{said}", wait)
    if fault:
        kind = _NotReadyError if "NOT_YET_AVAILABLE" in fault else _NoRowsError if "NO_RESULTS" in fault else InputError
        raise kind(f"Eurostat refused the request{said}")
    if status != 200:
        raise InputError(f"Eurostat refused the request with HTTP status {status}. Check the code and --where.")


def _start(path: Path) -> bytes:
    """Enough of an answer to hold any XML. Gzip comes unannounced, and is read through to see that it is whole."""
    start = packing.first_bytes(path, 2**23)
    if not start.startswith(b"\x1f\x8b"):
        return start
    try:
        with gzip.open(path) as content:
            start = content.read(2**23)
            while content.read(2**23):
                packing.refuse_too_large(content.tell(), packing.MAX_BYTES)
    except (EOFError, OSError, zlib.error):
        raise _TransientError("the answer was cut short") from None
    return start
