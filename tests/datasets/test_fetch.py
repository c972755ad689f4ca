"""Fetching the part of a set that the notebooks use, and all that can go wrong, on the loopback address."""

import errno
import random
import shutil
import socket
import ssl
import subprocess
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from official_server import nhanes_files, serving, sha256, zip_bytes

from tdalib import InputError
from tdalib.datasets import SOURCES, data_difference, fetch_missing, transfer
from tdalib.datasets.by_notebook import SETS, UsedSet
from tdalib.datasets.download import download
from tdalib.datasets.fingerprints import compare, fingerprint
from tdalib.datasets.nhanes import xport
from tdalib.datasets.nhanes.extract import write_extract
from tdalib.datasets.routes import Route, follow
from tdalib.datasets.sources import Part, Source
from tdalib.datasets.wesad.questionnaire import OFFSETS_S, read_questionnaire

PEOPLE = {"a.txt": b"1\n2\n3\n", "b.txt": b"4\n5\n"}
FILLER = random.Random(0).randbytes(2_000_000)


def load(folder):
    try:
        return [(path.stem, "pulse", np.loadtxt(path)) for path in sorted(folder.glob("*.txt"))]
    except ValueError:
        raise InputError("a file holds no numbers.") from None


def plain_route(server, host="1", files=PEOPLE):
    server.files |= {f"{host}/{name}": content for name, content in files.items()}
    sums = {name: sha256(content) for name, content in files.items()}
    return Route({name: f"{server.url}{host}/{name}" for name in sums}, sums)


@pytest.fixture
def toy(server, monkeypatch):
    """Return a function that makes a set of two people, in a zip that also holds much that is not needed."""
    monkeypatch.setattr(transfer, "BACKOFF_S", 0)

    def make(name="toy", members=PEOPLE, routes=None):
        find = lambda data: data / name if (data / name).exists() else None  # noqa: E731
        monkeypatch.setitem(SETS, name, UsedSet(find, load))
        server.files[f"{name}.zip"] = zip_bytes({"filler.bin": FILLER, **members})
        files = {f"{name}.zip": f"{server.url}{name}.zip"}
        expected = fingerprint([("a", "pulse", [1, 2, 3]), ("b", "pulse", [4, 5])])
        routes = routes or (Route(files, keep=r".*\.txt", ranges=True),)
        part = Part("two people", 10**6, 10**6, routes, fingerprint=expected)
        return {name: Source(name, "its authors", "its terms", server.url, files=files, part=part)}

    return make


def test_only_the_members_needed_are_fetched_after_the_size_and_terms(toy, server, tmp_path, capsys):
    sources = toy()
    assert fetch_missing(["toy"], tmp_path / "new", sources=sources) == {}
    said = capsys.readouterr().out
    assert said.index("1.0 MB") < said.index("its terms") < said.index("Fetching")
    assert sum(size for _, size in server.sent) < len(FILLER) / 10
    assert [path.name for path in (tmp_path / "new").iterdir()] == ["toy"]
    assert data_difference("toy", tmp_path / "new", sources=sources) == ""

    (tmp_path / "new/toy/a.txt").write_text("1\n2\n3.001\n")
    server.sent.clear()
    assert fetch_missing(["toy"], tmp_path / "new", sources=sources) == {} and not server.sent
    said = data_difference("toy", tmp_path / "new", sources=sources)
    assert said == "the values of a differ (pulse: by about 0.0006 in root mean square, or 0.07% of the SD)"


def test_a_server_that_ignores_ranges(toy, server, tmp_path):
    sources, server.ranges = toy(), False
    message = fetch_missing(["toy"], tmp_path, sources=sources)["toy"]
    assert "does not serve byte ranges" in message and "by hand" in message and "goes on" not in message
    assert not (tmp_path / "toy").exists()


def test_other_signals_are_used_and_not_fetched_again(toy, server, tmp_path):
    sources = toy(members=PEOPLE | {"b.txt": b"5\n4\n", "c.txt": b"1\n1\n"})
    assert fetch_missing(["toy"], tmp_path, sources=sources) == {}
    assert data_difference("toy", tmp_path, sources=sources).startswith("it also has c; the values of b differ (pulse")
    server.sent.clear()
    assert fetch_missing(["toy"], tmp_path, sources=sources) == {} and not server.sent


def test_a_set_that_does_not_load_is_refused_and_the_next_is_still_fetched(toy, tmp_path):
    sources = toy("wrong", PEOPLE | {"b.txt": b"words"}) | toy("right")
    failed = fetch_missing(["wrong", "right"], tmp_path, sources=sources)
    assert list(failed) == ["wrong"] and "does not load (a file holds no numbers)" in failed["wrong"]
    assert (tmp_path / "right/a.txt").exists() and not (tmp_path / "wrong").exists()


@pytest.mark.parametrize("mirror", [404, b"4\n7\n"])
def test_a_corrected_file_is_used_if_no_route_has_ours(toy, server, tmp_path, mirror):
    sources = toy(routes=(plain_route(server, "1"), plain_route(server, "2")))
    server.files |= {"1/b.txt": b"4\n6\n", "2/b.txt": mirror}
    assert fetch_missing(["toy"], tmp_path, sources=sources) == {}
    assert (tmp_path / "toy/b.txt").read_bytes() == b"4\n6\n"
    assert sorted(path for path, _ in server.sent) == ["1/a.txt", "1/b.txt", "2/b.txt"]
    assert [path.name for path in tmp_path.iterdir()] == ["toy"]


@pytest.mark.parametrize("how", ["files", "ranges", "stream"])
def test_dropped_connections_are_tried_again(toy, server, tmp_path, how):
    def keep_people(blocks, folder):
        assert b"".join(blocks) == server.files["toy.zip"]
        for name, content in PEOPLE.items():
            (folder / name).write_bytes(content)

    streamed = Route({"toy.zip": server.url + "toy.zip"}, stream=keep_people)
    routes = {"files": (plain_route(server, files=PEOPLE | {"filler.bin": FILLER}),), "stream": (streamed,)}
    sources = toy(routes=routes.get(how))
    server.drop_every, server.cut = (3, None) if how == "ranges" else (3, 300_000)
    if how == "ranges":  # the members lie before the filler, and so need requests of their own
        server.files["toy.zip"] = zip_bytes(PEOPLE | {"filler.bin": FILLER})
    server.turns = iter(range(2, 1000))
    assert fetch_missing(["toy"], tmp_path, sources=sources) == {}
    assert data_difference("toy", tmp_path, sources=sources) == "" and next(server.turns) > 6


@pytest.mark.parametrize("ranges", [False, True])
def test_it_waits_as_told_says_so_and_asks_nothing_meanwhile(toy, server, tmp_path, capsys, ranges):
    sources = toy(routes=None if ranges else (plain_route(server),))
    server.limited_s = 1
    assert fetch_missing(["toy"], tmp_path, sources=sources) == {}
    assert "asks us to slow down. Waiting 1 s (at most 600 s in all)" in capsys.readouterr().out
    assert 1 <= sum(size == 0 for _, size in server.sent) <= len(PEOPLE)


@pytest.mark.parametrize(
    "answer",
    [
        (429, {"Retry-After": "3600"}),
        (503, {"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"}),
        (403, {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": "4102444800"}),
    ],
)
def test_a_wait_past_the_limit_ends_the_route_at_once(toy, server, tmp_path, answer):
    sources = toy()
    server.files["toy.zip"] = (*answer, b"")
    message = fetch_missing(["toy"], tmp_path, sources=sources)["toy"]
    assert "limit of 600 s" in message and "goes on where it stopped" in message and len(server.sent) == 1


def test_a_limit_that_is_not_explained_is_waited_out(toy, server, tmp_path, monkeypatch):
    sources = toy(routes=(plain_route(server),))
    monkeypatch.setattr(transfer, "BACKOFF_S", 0.01)
    server.limited_s, server.says_how_long = 0.6, False  # 60 pauses of the shortest kind
    assert fetch_missing(["toy"], tmp_path, sources=sources) == {}


@pytest.mark.parametrize("git", [True, False])
def test_many_files_of_one_commit_take_two_requests_where_git_is_served(toy, server, tmp_path, git):
    if git and not server.git:
        pytest.skip("git plays GitHub's part")
    files = PEOPLE | {f"more/{k}.bin": FILLER[: 5000 + k] for k in range(30)}  # alike, so git sends differences
    route = plain_route(server, f"raw.githubusercontent.com/them/toy/{'a' * 40}/raw", files)
    server.git = git
    assert fetch_missing(["toy"], tmp_path, sources=toy(routes=(route,))) == {}
    assert {name: (tmp_path / "toy" / name).read_bytes() for name in files} == files
    assert len(server.sent) == (2 if git else 1 + len(files))


def test_a_tls_connection_that_breaks_is_no_bad_certificate(toy, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(5)

        def hang_up():
            for _ in range(5):
                with listener.accept()[0] as connection:
                    connection.recv(4096)

        (thread := threading.Thread(target=hang_up, daemon=True)).start()
        route = Route({"toy.zip": f"https://127.0.0.1:{listener.getsockname()[1]}/toy.zip"})
        message = fetch_missing(["toy"], tmp_path, sources=toy(routes=(route,)))["toy"]
        thread.join()
    assert "connection broke" in message and "goes on" in message and "certificate" not in message


@pytest.mark.parametrize("official", [404, 503, b"<html>Please log in", b"4\n6\n"])
def test_the_mirror_is_asked_only_after_the_official_address(toy, server, tmp_path, official):
    sources = toy(routes=(plain_route(server, "1"), plain_route(server, "2")))
    assert fetch_missing(["toy"], tmp_path / "first", sources=sources) == {}
    assert {path[0] for path, _ in server.sent} == {"1"}
    server.files["1/b.txt"] = official
    assert fetch_missing(["toy"], tmp_path / "second", sources=sources) == {}
    assert (tmp_path / "second/toy/b.txt").read_bytes() == PEOPLE["b.txt"]


def test_a_full_disk_is_found_before_fetching(toy, server, tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    message = fetch_missing(["toy"], tmp_path, sources=toy())["toy"]
    assert "disk is too full" in message and "needs 2.0 MB" in message and not server.sent


@pytest.mark.parametrize("mishap", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_what_arrived_before_ctrl_c_or_a_filling_disk_is_not_fetched_again(toy, server, tmp_path, monkeypatch, mishap):
    sources, moved, rename = toy(), [], transfer.rename

    def fails_once(old, new):
        moved.append(new.name)
        if len(moved) == 2:
            raise mishap
        rename(old, new)

    monkeypatch.setattr(transfer, "rename", fails_once)
    if isinstance(mishap, OSError):
        assert "disk is too full" in fetch_missing(["toy"], tmp_path, sources=sources)["toy"]
    else:
        with pytest.raises(KeyboardInterrupt):
            fetch_missing(["toy"], tmp_path, sources=sources)
    assert not (tmp_path / "toy").exists()
    assert fetch_missing(["toy"], tmp_path, sources=sources) == {}
    assert moved == ["a.txt", "b.txt", "b.txt"]


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the test's certificate")
def test_a_certificate_that_cannot_be_verified_is_refused_without_advice_to_try_again(toy, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    options = ["-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run(["openssl", "req", *options], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with serving(tls) as secure:
        secure.files["toy.zip"] = zip_bytes(PEOPLE)
        sources = toy(routes=(Route({"toy.zip": secure.url + "toy.zip"}),))
        message = fetch_missing(["toy"], tmp_path, sources=sources)["toy"]
    assert "certificate cannot be verified" in message and "goes on" not in message and not secure.sent


def test_the_whole_set_can_follow_its_part(toy, tmp_path):
    sources = toy()
    fetch_missing(["toy"], tmp_path, sources=sources)
    (tmp_path / "toy/notes.md").write_text("mine")
    assert (download(sources["toy"], tmp_path) / "filler.bin").read_bytes() == FILLER
    assert (tmp_path / "toy-part/notes.md").read_text() == "mine"


def test_nhanes_is_read_no_further_than_its_last_person(server, tmp_path, monkeypatch):
    monkeypatch.setattr(xport, "CHUNK_ROWS", 8000)
    counts = np.random.default_rng(0).integers(1, 900, (12, 10080))
    people = pd.DataFrame({"SEQN": range(1, 13), "BMXBMI": [31, 20] * 6, "RIDAGEYR": 50, "RIDEXPRG": np.nan})
    weeks = {"SEQN": np.repeat(people["SEQN"], 10080), "PAXSTAT": 1, "PAXCAL": 1, "PAXINTEN": counts.ravel()}
    server.files = nhanes_files(people, pd.DataFrame(weeks | {"PAXN": np.tile(np.arange(1, 10081), 12)}))
    route = Route({path.rpartition("/")[2]: server.url + path for path in server.files})
    route = replace(route, stream=lambda blocks, folder: write_extract(blocks, folder, {"obese": 1, "normal": 1}))
    ready = follow(route, tmp_path)
    assert pd.read_csv(ready / "accel/accel-2.txt", sep="\t")["PAXINTEN"].tolist() == counts[1].tolist()
    assert (tmp_path / "PAXRAW_D.zip.part").stat().st_size < max(map(len, server.files.values())) / 2


def test_a_fingerprint_forgives_the_last_bit_and_nothing_else():
    values = np.random.default_rng(0).normal(size=100_000)
    of = lambda x, label="pulse": fingerprint([("a", label, x)])  # noqa: E731
    nudged, gap = values.copy(), values.copy()
    nudged[77] += 1e-4
    gap[5] = np.nan
    assert compare(of(np.nextafter(values, np.inf)), of(values)) == ""
    assert all(compare(of(other), of(values)) for other in (nudged, gap, values[::-1], values[:-1]))
    assert compare(of(values, "breath"), of(values)) and compare({}, of(values)) == "it lacks a"


def test_a_rounded_channel_may_differ_by_its_rounding_alone():
    rng = np.random.default_rng(0)
    fine, other = rng.integers(0, 9000, 50_000) / 8000, rng.normal(size=1000)
    of = lambda emg, ecg=other: fingerprint([("a", "EMG: rest", emg), ("a", "ECG: rest", ecg)])  # noqa: E731
    halves_up, halves_down = (fine + 1e-9).round(3), (fine - 1e-9).round(3)
    assert (halves_up != halves_down).any() and compare(of(halves_up), of(halves_down)) == ""
    assert "EMG: by about 0.0" in compare(of(1.02 * halves_up), of(halves_down))
    assert "ECG: by about" in compare(of(halves_up, other.round(3)), of(halves_down))


@pytest.mark.parametrize("noise", [1e-4, 0.03, 2])
def test_a_difference_is_told_to_within_a_factor_of_three(noise):
    values, change = np.random.default_rng(0).normal(size=(2, 10_000))
    said = compare(fingerprint([("a", "x", values + noise * change)]), fingerprint([("a", "x", values)]))
    assert noise / 3 < float(said.split("about ")[1].split()[0]) < 3 * noise


def test_a_questionnaires_times_are_minutes_and_seconds(tmp_path):
    rows = "# Subj;S2;;\n# ORDER;Base;sRead;TSST\n# START;7.08;30;{}\n# END;26.32;31;50.3\n"
    (tmp_path / "q.csv").write_text(rows.format("39.55"))
    times = read_questionnaire(tmp_path / "q.csv", "S2")[["start_s", "end_s"]] - OFFSETS_S["S2"]
    np.testing.assert_allclose(times, [[438, 1582], [2405, 3020]])
    (tmp_path / "q.csv").write_text(rows.format("39.75"))
    with pytest.raises(InputError, match=r'start of TSST is "39\.75"'):
        read_questionnaire(tmp_path / "q.csv", "S2")


def test_all_that_the_notebooks_use_is_small():
    parts = [SOURCES[name].part for name in SETS]
    assert sum(part.size for part in parts) < 450e6 and sum(part.on_disk for part in parts) < 1e9
