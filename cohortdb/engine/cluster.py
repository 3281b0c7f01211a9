"""Computing replicates on a Dask cluster. Workers get the inputs once, over the network, and touch no file of ours."""

import logging
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from cohortdb.engine import checkpoints, compute, resources
from cohortdb.engine.blocks import Block
from cohortdb.engine.compute import Replicate
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.model import Model
from cohortdb.engine.settings import Settings
from cohortdb.errors import CohortDBError, InputError
from cohortdb.sql import connections, digests

try:
    import distributed
except ImportError:
    raise InputError("--scheduler needs Dask. Install it with: pip install 'cohortdb[cluster]'") from None

_CONNECT_SECONDS = 5
_log = logging.getLogger("cohortdb.cluster")

Task = tuple[Settings, int, Block | None]
"""A scenario's settings, and the number of a replicate or of a block."""


class _Prepared(NamedTuple):
    settings: Settings
    replicate: Callable[[int], Replicate]
    closing: ExitStack


class _Call(distributed.WorkerPlugin):  # type: ignore[misc]
    """What a worker holds for one call: the inputs, and for each of its threads the scenario prepared last.

    The scheduler gives a plugin to each worker once, also to those that join later.
    """

    def __init__(self, model: Model, inputs: Inputs, scenarios: int, limits: resources.Limits) -> None:
        self._model, self._inputs, self._scenarios = model, inputs, scenarios
        self._limits = limits._replace(threads=limits.threads or 1)
        self._code_version = checkpoints.code_version()
        self._prepared: dict[int, _Prepared] = {}
        self._shared: dict[int, dict[str, Any]] = {}

    def setup(self, worker: Any) -> None:
        _log.info("Received %d bytes of inputs.", sum(rows.nbytes for rows in self._inputs.rows.values()))

    def teardown(self, worker: Any) -> None:
        while self._prepared:
            self._prepared.popitem()[1].closing.close()

    def replicate(self, settings: Settings, number: int, block: Block | None) -> Replicate:
        if checkpoints.code_version() != self._code_version:
            raise InputError(
                f"The worker {distributed.get_worker().address} has another version of cohortdb, DuckDB, numba, NumPy "
                "or SciPy than this machine, so its results could differ. Install the same versions on both."
            )
        share = resources.share(self._model.memory(settings), 1, self._limits)
        if block:
            with connections.limited(share.threads, share.database_memory):
                return compute.of_block(self._model, self._inputs, settings, block, share.threads, lambda *_: None)
        thread = threading.get_ident()
        # Taken out while in use, so that neither a teardown nor a later task meets a half-finished replicate.
        prepared = self._prepared.pop(thread, None)
        if prepared and prepared.settings != settings:
            prepared.closing.close()
            prepared = None
        with (
            connections.limited(share.threads, share.database_memory),
            prepared.closing if prepared else ExitStack() as closing,
        ):
            shared = self._shared.setdefault(thread, {"scenarios": self._scenarios, "memory": share.memory})
            ready = compute.prepared(self._model, self._inputs, settings, share.threads, lambda *_: None, shared)
            make = prepared.replicate if prepared else closing.enter_context(ready)
            made = make(number)
            self._prepared[thread] = _Prepared(settings, make, closing.pop_all())
        return made


def replicates(
    address: str, database: Path, model: Model, inputs: Inputs, tasks: Sequence[Task], limits: resources.Limits
) -> Generator[tuple[Task, Replicate], None, None]:
    """The tasks' replicates, as they are finished. Dask repeats the work of a worker that is lost."""
    # The same call has the same name, so one that was killed leaves nothing behind once it is repeated.
    name = f"cohortdb-{digests.of_value(database.resolve(), inputs.digest, tasks[-1][0])}"
    with _client(address) as client, _plain_errors(address):
        if not client.nthreads():
            _log.warning(
                "The scheduler at %s has no workers yet. Waiting for one.", address, extra={"event": "waiting"}
            )
        try:
            scenarios = len({settings.scenario for settings, *_ in tasks})
            client.register_plugin(_Call(model, inputs, scenarios, limits), name=name)
            futures = {
                client.submit(_replicate, name, *task, pure=False, priority=-place): task
                for place, task in enumerate(tasks)
            }
            for future in distributed.as_completed(futures, loop=client.loop):
                yield futures.pop(future), future.result()
                future.release()
        finally:
            if client.status == "running":
                with suppress(Exception):  # the error that brought us here is the one to show
                    client.unregister_worker_plugin(name)


def _replicate(call: str, settings: Settings, number: int, block: Block | None) -> Replicate:
    plugin: _Call = distributed.get_worker().plugins[call]
    return plugin.replicate(settings, number, block)


def _client(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Start one with `dask scheduler`, and give the "
            "address that it prints, such as tcp://127.0.0.1:8786."
        ) from None


@contextmanager
def _plain_errors(address: str) -> Iterator[None]:
    from concurrent.futures import CancelledError

    kept_work = "Finished replicates are kept, and the same call goes on from there."
    try:
        yield
    except ModuleNotFoundError as error:
        raise InputError(f"The cluster at {address} lacks the package {error.name}. Install cohortdb there.") from None
    except distributed.KilledWorker:
        raise CohortDBError(f"Several workers died on one replicate, perhaps for lack of memory. {kept_work}") from None
    except (CancelledError, distributed.client.FutureCancelledError, distributed.comm.CommClosedError):
        raise CohortDBError(f"The connection to the scheduler at {address} was lost. {kept_work}") from None
