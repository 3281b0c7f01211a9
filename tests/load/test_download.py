"""The download, against a mock of the service on loopback."""

import gzip
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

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
            code, body = answer if isinstance(answer, tuple) else (200, answer)
            self.send_response(code)
            self.send_header("Location", "/outage")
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
        [(503, b""), (302, b""), DATA],
        [b"<!DOCTYPE html><p>Down", DATA[:-9], DATA],
    ],
    ids=["queued", "outage", "web page and cut short"],
)
def test_waiting_and_trying_again(service, answers):
    service.answers = list(answers)
    path, _ = download.fetch("x", {}, refresh=False)
    assert path.read_bytes() == DATA
    assert len(service.asked) == len(answers)
    assert "/outage" not in service.asked


@pytest.mark.parametrize(
    ("answers", "message", "requests"),
    [
        ([(404, FAULT)], "X is not available", 1),
        ([FAULT], "X is not available", 1),
        ([(413, b"")], "too large", 1),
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
