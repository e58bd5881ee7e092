"""Running simulations on Dask workers. Needs the extra `cluster`."""

import uuid
from collections.abc import Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any

from ofmp_core.assessment.guards import Guards, Vetted
from ofmp_core.errors import InputError, OfmpError
from ofmp_core.flood.simulation import ShouldStop
from ofmp_core.search.workers import Job

CONNECT_SECONDS = 4
WORKER_SECONDS = 10


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In OFMP\'s folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({error}). Check that it is running, and "
            "give its address as tcp://HOST:PORT."
        ) from None
    with client:
        yield client


class Cluster:
    """The workers of a `distributed.Client`.

    A scenario travels as a worker plugin, which the scheduler hands to each worker once, also
    to one that joins later. Dask repeats elsewhere what a lost worker had in hand.
    """

    def __init__(self, client: Any) -> None:
        if getattr(client, "status", None) != "running":
            raise InputError("client must be a distributed.Client that is connected.")
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                "The Dask scheduler has no workers. Start some with: dask worker ADDRESS"
            ) from None
        self.size = sum(client.nthreads().values())
        self._client = client
        self._names: dict[Guards, str] = {}

    def submit(self, guards: Guards, job: Job, should_stop: ShouldStop) -> Future[Vetted]:
        from ofmp_core.search.cluster_worker import Resident, attempt

        if guards not in self._names:
            name = self._names[guards] = f"ofmp-{uuid.uuid4().hex}"
            self._client.register_plugin(Resident(guards), name=name)
        remote = self._client.submit(attempt, self._names[guards], job, pure=False)
        result: Future[Vetted] = Future()
        remote.add_done_callback(lambda done: _deliver(done, result))
        result.add_done_callback(lambda done: remote.cancel() if done.cancelled() else None)
        return result

    def close(self) -> None:
        while self._names:
            with suppress(Exception):  # the scheduler may be gone, and then so is the plugin
                self._client.unregister_worker_plugin(self._names.popitem()[1])


def _deliver(remote: Any, result: Future[Vetted]) -> None:
    with suppress(InvalidStateError):  # nobody waits for it any more
        try:
            result.set_result(remote.result())
        except OfmpError as error:
            result.set_exception(error)
        except BaseException as error:
            message = f"The Dask cluster lost a simulation: {type(error).__name__}: {error}"
            result.set_exception(OfmpError(message))
