"""A signal ends a statement that would never end, on any connection and in any thread."""

import signal
import subprocess
import sys

import pytest

ENDLESS = {
    "scan": "select max(md5(range::varchar)) from range(10000000000000)",
    "join": "select count(*) from range(10000000) a, range(10000000) b where a.range * b.range % 7 = a.range - b.range",
    "recursion": "with recursive r(n) as (select 1 union all select 1 - n from r) select count(*) from r",
}
PROGRAM = """
import sys, threading
from cohortdb import sql
from cohortdb.cli import signals
from cohortdb.engine import threads
from cohortdb.sql import connections

def work(query):
    with connections.workspace(on_demand=True) as con, sql.cursor(con) as other:
        threading.Timer(0.3, print, ["started"], {"flush": True}).start()
        sql.rows(other, query)

try:
    with signals.on_signals(), threads.pool(1) as start:
        work(sys.argv[1]) if sys.argv[2] == "main" else start(work, sys.argv[1]).result()
except signals.Stopped as stop:
    sys.exit(stop.exit_status)
"""


@pytest.mark.parametrize(
    ("kind", "thread", "sent"),
    [("join", "main", signal.SIGTERM), ("recursion", "main", signal.SIGINT), ("scan", "other", signal.SIGTERM)],
)
def test_an_endless_statement_ends(kind, thread, sent):
    command = [sys.executable, "-c", PROGRAM, ENDLESS[kind], thread]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, preexec_fn=lambda: signal.signal(sent, signal.SIG_DFL)
    ) as child:
        try:
            assert child.stdout.readline() == b"started\n"
            child.send_signal(sent)
            assert child.wait(60) == 128 + sent
        finally:
            child.kill()
