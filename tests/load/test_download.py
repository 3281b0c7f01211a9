"""The download, against a mock of the service on loopback."""

import gzip
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest

import cohortdb
from cohortdb.loaders import download

DATA = gzip.compress(b"DATAFLOW,sex,age,geo,TIME_PERIOD,OBS_VALUE\nESTAT:X(1.0),F,Y1,AT,2020,5\n")
QUERY = "?format=SDMX-CSV&compressed=true"
QUEUED = (
    b'<e:Envelope xmlns:e="e"><s:syncResponse xmlns:s="s"><queued><id>7</id></queued></s:syncResponse></e:Envelope>'
)
FAULT = b'<S:Fault xmlns:S="s"><faultcode>100</faultcode><faultstring>X is not available</faultstring></S:Fault>'
STRUCTURE = b"""<m:Structure xmlns:m="m"><m:DimensionList><m:Dimension id="geo" position="3"/>
<m:Dimension id="sex" position="1"/><m:Dimension id="age" position="2"/></m:DimensionList></m:Structure>"""


HEADER = b"DATAFLOW,sex,age,geo,TIME_PERIOD,OBS_VALUE\n"
CODES = {
    "sex": ["F", "M"],
    "age": ["Y_LT1", "Y1", "Y_OPEN"],
    "geo": ["AT", "EL", "DE1", "DE2", "DE3"],
    "TIME_PERIOD": ["2019", "2020", "2021"],
}


def fault(words):
    return FAULT.replace(b"X is not available", words.encode())


def dataset(most_cells=1000):
    """A service with ten people in each cell, but none in 2019."""

    def answer(path):
        if "datastructure" in path:
            return STRUCTURE
        if "contentconstraint" in path:
            values = {name: "".join(f"<c:Value>{code}</c:Value>" for code in codes) for name, codes in CODES.items()}
            listed = "".join(f'<c:KeyValue id="{name}">{codes}</c:KeyValue>' for name, codes in values.items())
            return f'<c:CubeRegion xmlns:c="c">{listed}</c:CubeRegion>'.encode()
        url = urlsplit(path)
        key, query = (url.path.split("/")[5:] or [".."])[0].split("."), dict(parse_qsl(url.query))
        asked = [part.split("+") if part else codes for part, codes in zip(key, CODES.values(), strict=False)]
        if any(set(wanted) - set(codes) for wanted, codes in zip(asked, CODES.values(), strict=False)):
            return 400, fault("INVALID_QUERY_DIMENSION_VALUE")
        years = [y for y in CODES["TIME_PERIOD"] if query.get("startPeriod", y) <= y <= query.get("endPeriod", y)]
        cells = list(product(*asked, years))
        if len(cells) > most_cells:
            return 413, fault("EXTRACTION_TOO_BIG")
        lines = "\n".join(f"ESTAT:X(1.0),{','.join(cell)},10" for cell in cells if cell[-1] != "2019")
        return gzip.compress(HEADER + lines.encode()) if lines else (404, fault("NO_RESULTS"))

    return answer


def status(word):
    return (
        b'<a:asyncResponse xmlns:a="a"><a:status><a:key>7</a:key><a:status>%s</a:status></a:status></a:asyncResponse>'
        % word
    )


@pytest.fixture
def service(monkeypatch):
    """Gives its `answers` in turn, the last for ever, and lists what was `asked`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            answer = server.answers.pop(0) if len(server.answers) > 1 else server.answers[0]
            answer = answer(self.path) if callable(answer) else answer
            code, body, *wait = answer if isinstance(answer, tuple) else (200, answer)
            self.send_response(code)
            self.send_header("Location", "/outage")
            for seconds in wait:
                self.send_header("Retry-After", seconds)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked = []
        monkeypatch.setenv("COHORTDB_EUROSTAT_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setattr(download, "RETRY_WAITS", (0, 0))
        monkeypatch.setattr(download, "POLL_WAITS", (0, 0, 0))
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def test_a_download_is_loaded_and_cached(load, cli, service):
    service.answers = [DATA]
    for options in ([], [], ["--refresh"]):
        assert cli("load", load.db.path, "eurostat:demo_pjan", "--table", "population", *options).status == 0
    assert load.stored() == ["AT 2020 F 1 5"]
    assert service.asked == [f"/sdmx/2.1/data/demo_pjan{QUERY}"] * 2


def test_filters_go_into_the_request(load, service):
    service.answers = [STRUCTURE, DATA]
    load.db.load("eurostat:x", where={"geo": "AT", "sex": ["F"], "year": "2019..2021"})
    assert service.asked[1] == f"/sdmx/2.1/data/x/F..AT{QUERY}&startPeriod=2019&endPeriod=2021"
    assert load.stored("x") == ["F 1 AT 2020 5"]


@pytest.mark.parametrize(
    "answers",
    [
        [QUEUED, status(b"SUBMITTED"), status(b"PROCESSING"), status(b"AVAILABLE"), DATA],
        [QUEUED, status(b"AVAILABLE"), (404, fault("DATA_NOT_YET_AVAILABLE")), status(b"AVAILABLE"), DATA],
        [(503, b""), (302, b""), DATA],
        [b"<!DOCTYPE html><p>Down", DATA[:-9], DATA],
    ],
    ids=["queued", "late", "outage", "web page and cut short"],
)
def test_waiting_and_trying_again(service, answers, caplog):
    service.answers = list(answers)
    path, _ = download.fetch("x", {}, refresh=False)
    assert path.read_bytes() == DATA
    assert len(service.asked) == len(answers)
    assert ("has queued the request" in caplog.text) == (QUEUED in answers)
    assert "/outage" not in service.asked


@pytest.mark.parametrize(
    ("answers", "message", "requests"),
    [
        ([(404, FAULT)], "X is not available", 1),
        ([FAULT], "X is not available", 1),
        ([(413, fault("EXTRACTION_TOO_BIG: 7000000 rows"))], "too large for Eurostat: EXTRACTION_TOO_BIG: 7000000", 2),
        ([(404, FAULT.replace(b' xmlns:S="s"', b""))], "X is not available", 1),
        ([(500, FAULT)], "X is not available", 3),
        ([(429, b"", "7200")], "Try again in 120 minutes", 1),
        ([gzip.compress(HEADER)], "no rows", 1),
        ([(500, b"")], "3 tries", 3),
        ([QUEUED, status(b"EXPIRED")], "EXPIRED", 2),
        ([QUEUED, status(b"PROCESSING")], "still not prepared", 4),
    ],
)
def test_failures_are_bounded_and_leave_nothing(db, service, tmp_path, answers, message, requests):
    service.answers = answers
    with pytest.raises(cohortdb.InputError, match=message):
        db.load("eurostat:x")
    assert len(service.asked) == requests
    assert not db.path.exists()
    assert not list((tmp_path / "cache" / "eurostat").iterdir())


def test_a_code_is_not_a_path(db, service):
    with pytest.raises(cohortdb.InputError, match="not the code"):
        db.load("eurostat:../x", "t")
    assert not service.asked


@pytest.mark.parametrize(
    ("options", "key", "people"),
    [
        ({"countries": "iso2", "where": {"geo": "GR"}}, "/..EL?", 120),
        ({"countries": "iso3", "where": {"geo": "AUT"}}, "/..AT?", 120),
        ({"where": {"geo": "at"}}, "/..AT?", 120),
        ({"where": {"geo": "DE*"}}, "/..DE1+DE2+DE3?", 360),
        ({"where": {"geo": "AT", "age": "Y_OPEN"}}, "/..AT?", 40),
    ],
)
def test_filters_are_put_into_eurostats_codes(load, service, options, key, people):
    service.answers = [dataset()]
    stored = load(Path("eurostat:x"), **options)
    assert key in service.asked[-1]
    assert 10 * len(stored) == people
    assert stored[-1].split()[3] == "2+"


@pytest.mark.parametrize("limit", ["stated by the service", "known", "on the URL"])
def test_a_request_is_split_and_its_answers_joined(service, monkeypatch, limit):
    service.answers = [dataset(1000 if limit == "on the URL" else 12)]
    longest = len(f"http://127.0.0.1:{service.server_port}/sdmx/2.1/data/x/..DE1+DE2{QUERY}")
    monkeypatch.setattr(download, "MOST_CELLS", 12 if limit == "known" else 1000)
    monkeypatch.setattr(download, "LONGEST_URL", longest if limit == "on the URL" else 1000)
    path, _ = download.fetch("x", {"geo": ("DE*",)}, refresh=False)
    header, *lines = gzip.decompress(path.read_bytes()).decode().splitlines()
    cells = product(CODES["sex"], CODES["age"], CODES["geo"][2:], ["2020", "2021"])
    assert sorted(lines) == sorted(f"ESTAT:X(1.0),{','.join(cell)},10" for cell in cells)
    assert header == HEADER.decode().strip()
    assert sum("/data/" in path for path in service.asked) > 1


def test_a_filter_that_could_not_be_sent_is_named(service):
    service.answers = [(404, FAULT), (413, b"")]
    with pytest.raises(cohortdb.InputError, match="The filter on geo could not be sent"):
        download.fetch("x", {"geo": ("DE*",)}, refresh=False)


def test_retry_after_is_heeded(service, monkeypatch):
    waits = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=waits.append, time=lambda: 0))
    service.answers = [(429, b"", "7"), (503, b"", "Thu, 01 Jan 1970 00:00:40 GMT"), DATA]
    download.fetch("x", {}, refresh=False)
    assert waits == [7, 40]
