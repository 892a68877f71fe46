"""Downloads against a loopback server that fails in every ordinary way."""

import hashlib

import pytest

from eegfluct.errors import InputError
from eegfluct.records import download
from eegfluct.study.setup.sources import download_sources

NAME, LIST, BODY = "set/1.0.0/a.edf", "set/1.0.0/SHA256SUMS.txt", bytes(range(256)) * 1000


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setattr(download, "TIMEOUT_SECONDS", 1.5)
    monkeypatch.setattr(download, "PAUSES", (0, 0, 0, 0))
    for root in (tmp_path / "site", tmp_path / "cache"):
        (root / LIST).parent.mkdir(parents=True)
        (root / LIST).write_text(f"{hashlib.sha256(BODY).hexdigest()} a.edf\n")
    (tmp_path / "site" / NAME).write_bytes(BODY)
    return tmp_path / "site"


def fetch(site, *servers):
    cache = site.parent / "cache"
    download.download_record([server.url for server in servers], cache, NAME, cache / LIST)
    return (cache / NAME).read_bytes()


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
def test_a_lasting_fault_ends_with_its_cause_and_leaves_no_file(site, serve, fault, tries, cause):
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


def test_the_source_that_worked_is_tried_first_next_time(site, serve):
    first, second = serve(site, [404]), serve(site)
    for _ in range(2):
        fetch(site, first, second)
        (site.parent / "cache" / NAME).unlink()
    assert (len(first.requests), len(second.requests)) == (1, 2)


def test_a_good_file_is_kept_and_a_damaged_one_replaced(site, serve):
    server = serve(site)
    (site.parent / "cache" / NAME).write_bytes(BODY[:100])
    assert fetch(site, server) == fetch(site, server) == BODY
    assert len(server.requests) == 1


def test_a_page_in_place_of_the_checksum_list_is_refused(site, serve):
    (site / LIST).write_text("<html>Please log in</html>")
    with pytest.raises(InputError, match="Could not download"):
        download.download_checksums([serve(site).url], site.parent / "new", LIST)
    assert not (site.parent / "new" / LIST).exists()


def test_a_mirror_replaces_the_public_sources():
    assert download_sources("http://127.0.0.1:1/x/") == ["http://127.0.0.1:1/x"]
    assert len(download_sources(None)) == 2
