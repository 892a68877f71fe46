"""HTTP that gives up soon on a host out of reach, but waits for a slow one that has answered."""

import queue
import threading
from functools import cache
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from urllib3.exceptions import ConnectTimeoutError

CONNECT_SECONDS = 7.0  # Two sources with two tries each keep a hopeless run to about 30 s.
READ_SECONDS = 60.0  # for the first byte, and between any two


def open_session() -> requests.Session:
    """A session for one thread. It keeps its connection from file to file."""
    session = requests.Session()
    for scheme in ("http://", "https://"):
        session.mount(scheme, _Adapter())
    return session


def get(session: requests.Session, url: str) -> requests.Response:
    return session.get(url, stream=True, timeout=(CONNECT_SECONDS, READ_SECONDS))


class _Adapter(HTTPAdapter):
    def get_connection_with_tls_context(self, *arguments: Any, **options: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*arguments, **options)
        pool.ConnectionCls = _with_deadline(type(pool).ConnectionCls)
        return pool


@cache
def _with_deadline(plain: Any) -> type:
    """requests' own time-out misses name look-ups, and restarts for each address of a host."""

    def connect(connection: Any) -> None:
        outcome: queue.SimpleQueue[Exception | None] = queue.SimpleQueue()

        def attempt() -> None:
            try:
                outcome.put(plain.connect(connection))
            except Exception as error:  # raised again in the calling thread
                outcome.put(error)

        threading.Thread(target=attempt, daemon=True).start()
        try:
            error = outcome.get(timeout=CONNECT_SECONDS)
        except queue.Empty:
            raise ConnectTimeoutError(connection, "no connection in time") from None
        if error:
            raise error

    return type(plain.__name__, (plain,), {"connect": connect})
