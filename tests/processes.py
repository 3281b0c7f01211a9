"""What the tests' child processes do."""

import resource
import signal
import sys
import time

import duckdb
import stand_in

from cohortdb.cli import main


def command(arguments, log, *, cpu_seconds=0, file_size=None, with_gx=False):
    """Run the command line, and die without warning after so much processor time, however busy the machine is."""
    stand_in.judge(by_gx=with_gx)
    sys.stdout = sys.stderr = log.open("w", buffering=1)
    if file_size:
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_size, file_size))
    # Nothing handles SIGPROF, so it ends the process just as SIGKILL does.
    signal.setitimer(signal.ITIMER_PROF, cpu_seconds)
    started = time.process_time()
    try:
        main([str(argument) for argument in arguments])
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        log.with_suffix(".cpu").write_text(str(time.process_time() - started))


def hold(path, holding, release):
    """Keep a database open, as an analyst does."""
    with duckdb.connect(path, read_only=True):
        holding.set()
        release.wait(120)


def persons(path):
    with duckdb.connect(path, read_only=True) as con:
        return con.execute("select sum(n) from input.population").fetchone()[0]
