"""Fetching a dataset from Eurostat's dissemination service, through a cache."""

import gzip
import http.client
import os
import re
import time
import urllib.error
import urllib.parse
import urllib.request
import zlib
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

from cohortdb.errors import InputError
from cohortdb.loaders.formats import packing
from cohortdb.sql import digests, files

SERVICE = "https://ec.europa.eu/eurostat/api/dissemination/"
RETRY_WAITS = (1, 4, 15)
"""Seconds before each further try."""
POLL_WAITS = (1, 2, 5, 10, *[30] * 40)
"""Seconds before each question about a queued request: some twenty minutes in all."""
TIMEOUT = 120
CACHE_SECONDS = 24 * 3600


class _TransientError(Exception):
    """A failure that may pass."""


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """The service redirects only to its page about an outage."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def fetch(code: str, where: Mapping[str, tuple[str, ...]], *, refresh: bool) -> tuple[Path, str]:
    """The dataset as SDMX-CSV, and a note on where it came from. The service applies what it can of `where`."""
    if not re.fullmatch(r"\w+", code, re.ASCII):
        raise InputError(f"{code!r} is not the code of a dataset, such as demo_pjan.")
    base = os.environ.get("COHORTDB_EUROSTAT_URL", SERVICE).rstrip("/") + "/"
    if not base.startswith(("https://", "http://")):
        raise InputError("COHORTDB_EUROSTAT_URL must begin with https:// or http://.")
    request = digests.of_value((base, code.lower(), sorted(where.items())))
    path = files.cache_folder() / "eurostat" / f"{code.lower()}-{request[:16]}"
    with files.writing_to(path.parent):
        if not refresh and path.exists() and time.time() - path.stat().st_mtime < CACHE_SECONDS:
            return path, "taken from a download of less than a day ago; --refresh downloads it again"
        path.parent.mkdir(parents=True, exist_ok=True)
    with files.replacing(path) as draft:
        url = _data_url(base, code, where, draft)
        if (answer := _get(url, draft)) is not None:
            _wait_for(base, answer, draft)
    return path, f"downloaded from {url}"


def _data_url(base: str, code: str, where: Mapping[str, tuple[str, ...]], scratch: Path) -> str:
    wanted = {name.lower(): [part.strip() for v in values for part in v.split(",")] for name, values in where.items()}
    query = {"format": "SDMX-CSV", "compressed": "true"}
    years = [value for name in ("year", "time", "time_period") for value in wanted.pop(name, [])]
    if years and all(re.fullmatch(r"(\d{4})?(\.\.(\d{4})?)?", year) for year in years):
        starts, ends = [year.split("..")[0] for year in years], [year.split("..")[-1] for year in years]
        query |= {"startPeriod": min(starts)} if all(starts) else {}
        query |= {"endPeriod": max(ends)} if all(ends) else {}
    # Ages may be given in cohortdb's words, which the service would refuse, and the totals over age are wanted.
    coded = {
        name: values
        for name, values in wanted.items()
        if all(re.fullmatch(r"[A-Z][A-Z0-9_-]*", value) for value in values)
    }
    key = ".".join("+".join(coded.get(name, [])) for name in _dimensions(base, code, scratch)) if coded else ""
    return f"{base}sdmx/2.1/data/{code}{'/' + key if key.strip('.') else ''}?{urllib.parse.urlencode(query)}"


def _dimensions(base: str, code: str, scratch: Path) -> list[str]:
    structure = _get(f"{base}sdmx/2.1/datastructure/ESTAT/{code}/latest", scratch)
    listed = [] if structure is None else structure.findall(".//{*}DimensionList/{*}Dimension")
    if not listed:
        raise InputError("Eurostat's description of the dataset lists no dimensions. Try without --where.")
    return [entry.get("id", "").lower() for entry in sorted(listed, key=lambda entry: int(entry.get("position", 0)))]


def _wait_for(base: str, answer: ElementTree.Element, target: Path) -> None:
    ticket = urllib.parse.quote((answer.findtext(".//{*}queued/{*}id") or "").strip(), safe="")
    if not ticket:
        raise InputError("Eurostat answered with XML that holds neither data nor a queued request.")
    for wait in POLL_WAITS:
        time.sleep(wait)
        report = _get(f"{base}1.0/async/status/{ticket}", target)
        states = [] if report is None else [(entry.text or "").strip() for entry in report.findall(".//{*}status")]
        state = next(filter(None, states), "no status")
        if state == "AVAILABLE" and _get(f"{base}1.0/async/data/{ticket}", target) is None:
            return
        if state not in ("SUBMITTED", "PROCESSING", "AVAILABLE"):
            raise InputError(f"Eurostat gave up the queued request ({state}). Try again, or ask for less with --where.")
    raise InputError("Eurostat has still not prepared the data. Try again later, or ask for less with --where.")


def _get(url: str, target: Path) -> ElementTree.Element | None:
    """Leave the answer in `target`. If it is XML, return it."""
    for wait in (*RETRY_WAITS, None):
        try:
            return _answer(_request(url, target), target)
        except _TransientError as error:
            if wait is None:
                raise InputError(
                    f"Eurostat did not deliver in {len(RETRY_WAITS) + 1} tries ({error}). Try again later, or "
                    "download the file in a browser and load that."
                ) from None
            time.sleep(wait)
    return None


def _request(url: str, target: Path) -> int:
    try:
        try:
            response = urllib.request.build_opener(_NoRedirects).open(url, timeout=TIMEOUT)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            if packing.copy(response, target).stat().st_size < int(response.headers.get("Content-Length", 0)):
                raise _TransientError("the answer was cut short")
            return int(response.status)
    except (OSError, http.client.HTTPException) as error:
        if files.lack_of_room(error):
            raise
        raise _TransientError(str(getattr(error, "reason", error))) from None


def _answer(status: int, target: Path) -> ElementTree.Element | None:
    start = _start(target).removeprefix(b"\xef\xbb\xbf").lstrip()
    if status == 413:
        raise InputError("the request is too large for Eurostat. Ask for less, as with --where geo=DE.")
    is_page = bool(re.match(rb"(?is)(<\?xml[^>]*>\s*)?<(!doctype|html)", start))
    try:
        document = ElementTree.fromstring(start) if start.startswith(b"<") and not is_page else None
    except ElementTree.ParseError:
        raise _TransientError("the answer is damaged XML") from None
    if document is not None and status < 500 and (fault := document.findtext(".//{*}faultstring")):
        raise InputError(f"Eurostat refused the request: {' '.join(fault.split())[:300]}")
    if status in (408, 429) or status >= 500 or 300 <= status < 400:
        raise _TransientError(f"HTTP status {status}")
    if status != 200:
        raise InputError(f"Eurostat refused the request with HTTP status {status}. Check the code and --where.")
    if is_page or (document is None and b"OBS_VALUE" not in start[:10_000]):
        raise _TransientError("the answer is a web page or holds no data, as in an outage")
    return document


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
