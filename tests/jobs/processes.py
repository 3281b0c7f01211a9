"""What the tests' child processes do."""

import resource
import signal
import sys
import time
from contextlib import nullcontext

import duckdb

from cohortdb.checks import suites
from cohortdb.cli import main
from cohortdb.engine import compute


def failed_checks(checks, measured, _site):
    pairs = zip(checks, measured, strict=True)
    return {check.name for check, found in pairs if found.rows_failed or not found.rows_examined}


def shortcuts(pieces):
    """Stand-ins for the part of a run that touches no file: they give each scenario's known piece, unchecked."""
    return {
        "validate": lambda *_: None,
        "prepared": lambda _inputs, settings, *_: nullcontext(lambda _: pieces[settings.scenario]),
        "verify": lambda *_: [],
    }


def command(arguments, log, *, cpu_seconds=0, file_size=None, pieces=None):
    """Run the command line, and die without warning after so much processor time, however busy the machine is."""
    suites._failed_checks = failed_checks
    vars(compute).update(shortcuts(pieces) if pieces else {})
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
