"""A job's log: lines for people, or JSON for machines."""

import io
import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Literal

import typer

from cohortdb.cli.signals import Stopped
from cohortdb.errors import VERBOSE, CohortDBError

Format = Literal["text", "json"]
_FIELDS = ("event", "job", "step", "action", "seconds", "exit_status")


class _Text(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        indent = "" if hasattr(record, "action") or hasattr(record, "exit_status") else "  "
        return f"{indent}{'Warning: ' * (record.levelno == logging.WARNING)}{record.getMessage()}"


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": "info" if record.levelno == VERBOSE else record.levelname.lower(),
            **{name: getattr(record, name) for name in _FIELDS if hasattr(record, name)},
            "message": record.getMessage(),
        }
        return json.dumps(line | ({"traceback": self.formatException(record.exc_info)} if record.exc_info else {}))


@contextmanager
def to_stream(log_format: Format, *, verbose: bool = False) -> Iterator[logging.Logger]:
    """Write cohortdb's log to standard output. In JSON, the error that ends the block is its last line."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a scheduler's locale may lack the letters of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    log, handler = logging.getLogger("cohortdb"), logging.StreamHandler(sys.stdout)
    handler.setFormatter(_Json() if log_format == "json" else _Text())
    level, propagates = log.level, log.propagate
    log.addHandler(handler)
    log.setLevel(VERBOSE if verbose else logging.INFO)
    log.propagate = False
    try:
        yield log
    except (Exception, Stopped) as error:
        if log_format != "json":
            raise
        cause = Stopped.by_signal() or error
        known = isinstance(cause, CohortDBError | Stopped)
        status = getattr(cause, "exit_status", 1)
        event = "stopped" if isinstance(cause, Stopped) else "failed"
        log.error("%s", cause, exc_info=not known, extra={"event": event, "exit_status": status})
        raise typer.Exit(status) from None
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = propagates
