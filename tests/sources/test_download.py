"""Downloads against a loopback server that fails in every ordinary way."""

import hashlib
import os
import socket
import threading
import time
from types import SimpleNamespace

import pytest

import real_records
from eegfluct.errors import InputError
from eegfluct.sources import download
from eegfluct.sources.catalogue import EEGMAT, EEGMMIDB
from eegfluct.sources.find import download_sources
from eegfluct.sources.simulate import write_mirror

NAME, LIST, BODY = "set/1.0.0/a.edf", "set/1.0.0/SHA256SUMS.txt", bytes(range(256)) * 1000


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setattr(download, "READ_SECONDS", 1.5)
    monkeypatch.setattr(download, "PAUSES", (0, 0, 0, 0))
    for root in (tmp_path / "site", tmp_path / "cache"):
        (root / LIST).parent.mkdir(parents=True)
        (root / LIST).write_text(f"{hashlib.sha256(BODY).hexdigest()} a.edf\n")
    (tmp_path / "site" / NAME).write_bytes(BODY)
    return tmp_path / "site"


def fetch(site, *servers):
    cache = site.parent / "cache"
    with download.Downloader([server.url for server in servers], cache) as downloader:
        downloader.records(cache / LIST, [cache / NAME])
    return (cache / NAME).read_bytes()


def fetch_list(site, server, *names):
    path = site.parent / "new" / LIST
    with download.Downloader([server.url], site.parent / "new") as downloader:
        downloader.checksums(path, [path.with_name(name) for name in names])
    return path.read_text()


@pytest.mark.parametrize("fault", [429, 503, "redirect", "silence", "stall", "cut", "wrong bytes"])
def test_a_passing_fault_is_survived(site, serve, fault):
    server = serve(site, [fault])
    assert fetch(site, server) == BODY
    assert len(server.requests) == 2


@pytest.mark.parametrize(
    ("fault", "tries", "cause"),
    [
        (404, 1, "HTTP 404"),
        (503, 4, "HTTP 503"),
        ("silence", 2, "timed out"),
        ("stall", 2, "timed out"),
        ("cut", 4, "cut midway"),
        ("wrong bytes", 4, "wrong bytes"),
    ],
)
def test_a_lasting_fault_ends_with_its_cause_and_leaves_no_file(
    site, serve, monkeypatch, fault, tries, cause
):
    if cause == "timed out":  # No answer has to come in time.
        monkeypatch.setattr(download, "READ_SECONDS", 0.5)
    server = serve(site, [fault] * 9)
    with pytest.raises(InputError, match=f"(?s){cause}.*mirror=.*demo"):
        fetch(site, server)
    assert len(server.requests) == tries
    assert [file.name for file in (site.parent / "cache" / LIST).parent.iterdir()] == [
        "SHA256SUMS.txt"
    ]


def test_the_second_source_stands_in_for_a_dead_first(site, serve):
    dead = serve(site)
    dead.stop()
    assert fetch(site, dead, serve(site)) == BODY


@pytest.mark.parametrize(("faults", "requests"), [([503], (3, 1)), (["silence"], (1, 3))])
def test_a_source_rests_only_for_as_long_as_it_failed(site, serve, faults, requests):
    first, second = serve(site, faults), serve(site)
    cache = site.parent / "cache"
    with download.Downloader([first.url, second.url], cache) as downloader:
        for _ in range(3):
            downloader.records(cache / LIST, [cache / NAME])
            (cache / NAME).unlink()
            time.sleep(0.2)
    assert (len(first.requests), len(second.requests)) == requests
    fetch(site, first, second)
    assert len(second.requests) == requests[1]


def test_a_good_file_is_kept_and_a_damaged_one_replaced(site, serve):
    server = serve(site)
    (site.parent / "cache" / NAME).write_bytes(BODY[:100])
    assert fetch(site, server) == fetch(site, server) == BODY
    assert len(server.requests) == 1


def test_a_page_in_place_of_the_checksum_list_is_refused(site, serve):
    (site / LIST).write_text("<html>Please log in</html>")
    with pytest.raises(InputError, match="Could not download"):
        fetch_list(site, serve(site), "a.edf")
    assert not (site.parent / "new" / LIST).exists()


def test_a_mirror_replaces_the_public_sources():
    assert download_sources("http://127.0.0.1:1/x/") == ["http://127.0.0.1:1/x"]
    assert len(download_sources(None)) == 2


def test_a_server_may_take_longer_to_answer_than_to_connect(site, serve, monkeypatch):
    monkeypatch.setattr(download, "CONNECT_SECONDS", 0.5)
    monkeypatch.setattr(download, "READ_SECONDS", 30)
    server = serve(site)
    server.delay = 1
    assert fetch(site, server) == BODY
    assert len(server.requests) == 1


def test_a_name_look_up_that_hangs_counts_as_a_time_out(site, serve, monkeypatch):
    server, released, tries = serve(site), threading.Event(), []

    def hang(*_, **__):
        tries.append(1)
        released.wait()
        raise socket.gaierror

    monkeypatch.setattr(download, "CONNECT_SECONDS", 0.2)
    monkeypatch.setattr(socket, "getaddrinfo", hang)
    with pytest.raises(InputError, match="timed out"):
        fetch(site, server)
    released.set()
    assert len(tries) == 2


def test_retry_after_may_be_a_date(site, serve, monkeypatch):
    pauses = []
    monkeypatch.setattr(
        download, "time", SimpleNamespace(sleep=pauses.append, monotonic=time.monotonic)
    )
    assert fetch(site, serve(site, ["busy"])) == BODY
    assert 10 < pauses[-1] <= 20


def test_files_follow_the_umask(site, serve):
    before = os.umask(0o002)
    try:
        fetch(site, serve(site))
    finally:
        os.umask(before)
    assert (site.parent / "cache" / NAME).stat().st_mode & 0o777 == 0o664


def test_a_list_that_lacks_a_record_is_fetched_again_and_a_whole_one_is_not(site, serve):
    whole = (site / LIST).read_text() + f"{'0' * 64} b.edf\n"
    (site / LIST).write_text(whole)
    server = serve(site, ["first line"])
    assert "b.edf" not in fetch_list(site, server, "a.edf")
    assert fetch_list(site, server, "b.edf") == fetch_list(site, server, "a.edf") == whole
    assert len(server.requests) == 2


def test_a_list_cut_within_a_line_is_not_kept(site, serve):
    (site / LIST).write_text((site / LIST).read_text() + "0" * 30)
    with pytest.raises(InputError, match="Could not download"):
        fetch_list(site, serve(site), "a.edf")


def test_the_tests_own_records_come_from_a_server_or_a_folder(tmp_path, serve, monkeypatch):
    write_mirror(site := tmp_path / "site", EEGMMIDB, ["S001"], [3, 4], 2)
    write_mirror(site, EEGMAT, ["Subject00"], [1], 2)
    needed = [real_records.RUN_4[0], real_records.ARITHMETIC[0]]
    monkeypatch.chdir(tmp_path)
    folder = real_records.fetch(serve(site).url, needed)
    assert {path.relative_to(folder).as_posix() for path in folder.rglob("*.edf")} == set(needed)
    assert real_records.fetch("site", needed) == site
    with pytest.raises(InputError, match=r"site lacks eegmat/1\.0\.0/Subject00_2\.edf"):
        real_records.fetch("site")
