"""Verified downloads, with time-outs, bounded retries and fallback sources."""

import logging
import queue
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import pooch
import requests
from urllib3.exceptions import ReadTimeoutError

from eegfluct.errors import InputError
from eegfluct.records.checksums import listed_hash, listed_hashes, sha256

# Two silent sources, two time-outs each, keep a hopeless run to about 30 s.
TIMEOUT_SECONDS = 7.0
MOST_TIMEOUTS = 2
PAUSES = (0.0, 1.0, 2.0, 4.0)  # before each round through the sources
LONGEST_RETRY_AFTER = 30
LAST_SOURCE = ".last-source"  # Trying it first spares every record the wait for a dead source.


def download_checksums(sources: Sequence[str], root: Path, name: str) -> None:
    """Fetch a data set's checksum list to root/name."""
    _fetch(sources, root, name, None, listed_hashes)


def download_record(sources: Sequence[str], root: Path, name: str, checksum_list: Path) -> None:
    """Fetch a record to root/name, unless the right bytes are there already."""
    target = root / name
    if (expected := listed_hash(checksum_list, target)) is None:
        raise InputError(
            f"{name} is not in the source's {checksum_list.name}, so it cannot be verified. "
            "Use a complete mirror, or leave the record out with subjects= or runs=."
        )
    if not (target.exists() and sha256(target) == expected):
        _fetch(sources, root, name, expected, lambda _: None)


def _fetch(
    sources: Sequence[str],
    root: Path,
    name: str,
    digest: str | None,
    check: Callable[[Path], object],
) -> None:
    pooch.get_logger().setLevel(logging.ERROR)
    target, hint = root / name, root / LAST_SOURCE
    last = hint.read_text() if hint.exists() else ""
    hopeful = sorted(sources, key=lambda source: source != last)
    faults: dict[str, str] = {}
    timeouts: Counter[str] = Counter()
    asked_pause = 0.0

    def save(url: str, temporary: str, _: object) -> None:
        with _connect(url) as response, Path(temporary).open("wb") as file:
            response.raise_for_status()
            file.writelines(response.iter_content(2**16))
        check(Path(temporary))

    for pause in PAUSES:
        time.sleep(max(pause, asked_pause) if hopeful else 0)
        asked_pause = 0.0
        for source in list(hopeful):
            url = f"{source}/{name}"
            try:
                if digest is None:
                    target.unlink(missing_ok=True)  # pooch would keep any file it cannot check
                # pooch writes to a temporary file, and renames it only if the hash is right.
                pooch.retrieve(url, digest, target.name, target.parent, downloader=save)
            except (requests.RequestException, ValueError) as error:
                faults[url], retry_after = _diagnose(error)
                timeouts[source] += faults[url] == "timed out"
                if retry_after is None or timeouts[source] >= MOST_TIMEOUTS:
                    hopeful.remove(source)
                asked_pause = max(asked_pause, retry_after or 0)
                print(f"{url}: {faults[url]}", file=sys.stderr)
            else:
                hint.write_text(source)
                print(f"Downloaded {name} ({target.stat().st_size / 1e6:.1f} MB)", file=sys.stderr)
                return
    tried = "".join(f"\n  {url}: {fault}" for url, fault in faults.items())
    raise InputError(
        f"Could not download {name}:{tried}\n"
        "Run again to resume, or use a copy of the data with --config mirror=FOLDER_OR_URL. "
        "The study `demo` needs no network (make demo)."
    )


def _connect(url: str) -> requests.Response:
    """requests' own time-out misses name look-ups and restarts for each address of a host."""
    outcome: queue.SimpleQueue[requests.Response | Exception] = queue.SimpleQueue()

    def attempt() -> None:
        try:
            outcome.put(requests.get(url, stream=True, timeout=TIMEOUT_SECONDS))
        except Exception as error:  # raised again in the calling thread
            outcome.put(error)

    threading.Thread(target=attempt, daemon=True).start()
    try:
        result = outcome.get(timeout=TIMEOUT_SECONDS)
    except queue.Empty:
        raise requests.Timeout from None
    if isinstance(result, Exception):
        raise result
    return result


def _diagnose(error: Exception) -> tuple[str, float | None]:
    """What went wrong, and the pause that the server asks for; None if a retry cannot help."""
    if isinstance(error, requests.HTTPError) and error.response is not None:
        status, asked = error.response.status_code, error.response.headers.get("Retry-After", "")
        pause = min(int(asked), LONGEST_RETRY_AFTER) if asked.isdecimal() else 0
        return f"HTTP {status}", pause if status in (408, 429) or status >= 500 else None
    if isinstance(error, requests.Timeout) or any(
        isinstance(cause, ReadTimeoutError) for cause in error.args
    ):
        return "timed out", 0
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the connection was cut midway", 0
    if isinstance(error, requests.RequestException):
        return f"no connection ({type(error).__name__})", 0
    return "wrong bytes (failed the checksum test)", 0
