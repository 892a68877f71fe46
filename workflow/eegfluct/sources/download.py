"""Verified downloads, four at a time, with bounded retries and fallback sources."""

import fcntl
import hashlib
import os
import queue
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Self

import requests
from requests.adapters import HTTPAdapter
from urllib3.exceptions import ConnectTimeoutError, InvalidHeader, ReadTimeoutError
from urllib3.util import Retry

from eegfluct.errors import InputError, listing
from eegfluct.records.checksums import list_is_usable, list_source, listed_hashes, sha256
from eegfluct.sources.catalogue import local_path

CONNECTIONS = 4
MOST_TIMEOUTS = 2
TIMED_OUT = "timed out"
PAUSES = (0.0, 1.0, 2.0, 4.0)  # before each round through the sources
LONGEST_RETRY_AFTER = 30
LONGEST_REST = 600  # seconds for which a failing source is tried last
Check = Callable[[Path, str], bool]  # of a fetched file and its hash

CONNECT_SECONDS = 7.0  # Two sources with two tries each keep a hopeless run to about 30 s.
READ_SECONDS = 60.0  # for the first byte, and between any two


class Downloader:
    """Fetches into `root`. Runs take turns, so that together they keep to the limit too."""

    def __init__(self, sources: Sequence[str], root: Path) -> None:
        self._sources = sources
        self._root = root
        self._failing: dict[str, tuple[float, float]] = {}  # since when, and until when it rests
        self._thread = threading.local()
        self._sessions: list[requests.Session] = []
        self._failed = threading.Event()

    def __enter__(self) -> Self:
        self._lock = _wait_for(self._root / ".lock")
        return self

    def __exit__(self, *_: object) -> None:
        for session in self._sessions:
            session.close()
        os.close(self._lock)

    def checksums(self, checksum_list: Path, files: Sequence[Path]) -> None:
        """Fetch the list, unless the one here is from these sources and has all of `files`."""
        if not list_is_usable(checksum_list, files, self._sources):
            source = self._fetch(checksum_list, lambda draft, _: _is_whole_list(draft))
            list_source(checksum_list).write_text(source)

    def records(self, checksum_list: Path, files: Sequence[Path]) -> None:
        """Fetch those of `files` that are missing or damaged."""
        hashes = listed_hashes(checksum_list)
        names = {file: file.relative_to(checksum_list.parent).as_posix() for file in files}
        if unlisted := [name for name in names.values() if name not in hashes]:
            raise InputError(
                f"The source's {checksum_list.name} lacks {listing(unlisted)}, which therefore "
                "cannot be verified. Run again in case the list was cut short, use a complete "
                "mirror, or leave them out with subjects= or runs=."
            )

        def ensure(file: Path) -> None:
            expected = hashes[names[file]]
            if self._failed.is_set() or (file.exists() and sha256(file) == expected):
                return
            try:
                self._fetch(file, lambda _, digest: digest == expected)
            except BaseException:
                self._failed.set()
                raise

        with ThreadPoolExecutor(CONNECTIONS) as pool:
            list(pool.map(ensure, files))

    def extras(self, checksum_list: Path, files: Sequence[Path]) -> None:
        """Fetch files that a study can do without."""
        for file in files:
            if file.name not in listed_hashes(checksum_list):
                continue
            with suppress(InputError):  # Each failed try has been reported.
                self.records(checksum_list, [file])

    def _fetch(self, target: Path, is_right: Check) -> str:
        """Give the source that had it."""
        name = target.relative_to(self._root).as_posix()
        hopeful = sorted(self._sources, key=self._rests)
        faults: dict[str, str] = {}
        timeouts: Counter[str] = Counter()
        asked_pause = 0.0
        for pause in PAUSES:
            time.sleep(max(pause, asked_pause) if hopeful else 0)
            asked_pause = 0.0
            for source in list(hopeful):
                url = f"{source}/{name}"
                began = time.monotonic()
                try:
                    self._save(url, target, is_right)
                except (requests.RequestException, FileNotFoundError, ValueError) as error:
                    self._note_failure(source, began)
                    faults[url], retry_after = _diagnose(error)
                    if faults[url] == TIMED_OUT:
                        timeouts[source] += 1
                    if retry_after is None or timeouts[source] >= MOST_TIMEOUTS:
                        hopeful.remove(source)
                    asked_pause = max(asked_pause, retry_after or 0)
                    sys.stderr.write(f"{url}: {faults[url]}\n")
                else:
                    self._failing.pop(source, None)
                    return source
        tried = "".join(f"\n  {url}: {fault}" for url, fault in faults.items())
        raise InputError(
            f"Could not download {name}:{tried}\n"
            "Run again to resume, or use a copy of the data with --config mirror=FOLDER_OR_URL. "
            "The study `demo` needs no network (make demo)."
        )

    def _rests(self, source: str) -> bool:
        return time.monotonic() < self._failing.get(source, (0, 0))[1]

    def _note_failure(self, source: str, began: float) -> None:
        """It rests for as long as it has been failing. So a passing error costs one file, and a
        dead source is waited for less and less often."""
        since = self._failing.get(source, (began, 0))[0]
        now = time.monotonic()
        self._failing[source] = (since, now + min(now - since, LONGEST_REST))

    def _save(self, url: str, target: Path, is_right: Check) -> None:
        """The file gets its name only once it is whole and right."""
        draft = target.with_name(f"{target.name}.part")
        digest = hashlib.sha256()
        draft.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                for block in self._blocks(url):
                    digest.update(block)
                    file.write(block)
            if not is_right(draft, digest.hexdigest()):
                raise ValueError
            # An equal file keeps its stamp, and so the results of other studies stay current.
            if not (target.exists() and sha256(target) == digest.hexdigest()):
                draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)

    def _blocks(self, url: str) -> Iterator[bytes]:
        if path := local_path(url):
            yield path.read_bytes()
            return
        if not hasattr(self._thread, "session"):
            self._thread.session = open_session()
            self._sessions.append(self._thread.session)
        with get(self._thread.session, url) as response:
            response.raise_for_status()
            yield from response.iter_content(2**18)


def _is_whole_list(path: Path) -> bool:
    """A list cut within a hash ends in a line without a path."""
    return bool(listed_hashes(path)) and len(path.read_bytes().strip().split(b"\n")[-1].split()) > 1


def _diagnose(error: Exception) -> tuple[str, float | None]:
    """What went wrong, and the pause that the server asks for; None if a retry cannot help."""
    if isinstance(error, FileNotFoundError):
        return "no such file", None
    if isinstance(error, requests.HTTPError) and error.response is not None:
        status = error.response.status_code
        pause = 0.0
        with suppress(InvalidHeader):  # It is seconds or a date.
            pause = Retry().parse_retry_after(error.response.headers.get("Retry-After", "0"))
        passing = status in (408, 429) or status >= 500
        return f"HTTP {status}", min(pause, LONGEST_RETRY_AFTER) if passing else None
    if isinstance(error, requests.Timeout) or any(
        isinstance(cause, ReadTimeoutError) for cause in error.args
    ):
        return TIMED_OUT, 0
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the connection was cut midway", 0
    if isinstance(error, requests.RequestException):
        return f"no connection ({type(error).__name__})", 0
    return "wrong bytes (failed the checksum test)", 0


def _wait_for(path: Path) -> int:
    """Hold the lock alone, until the returned file is closed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    with suppress(OSError):
        fcntl.flock(file, fcntl.LOCK_EX)
    return file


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
