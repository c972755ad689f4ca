"""Downloads, from a server that the tests run on the loopback address."""

import hashlib
import io
import random
import zipfile

import pytest

from tdalib import InputError
from tdalib.datasets import transfer
from tdalib.datasets.download import download
from tdalib.datasets.sources import Source

BIG = random.Random(0).randbytes(400_000)


def zipped(server, members, **options):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    server.files["a.zip"] = packed.getvalue()
    options = {"sha256": {"a.zip": hashlib.sha256(packed.getvalue()).hexdigest()}} | options
    return Source("set", "its authors", "its terms", server.url, files={"a.zip": server.url + "a.zip"}, **options)


def test_a_listing_gives_the_files_and_their_checksums(server, tmp_path, capsys):
    server.files = {"a.ts": BIG, "b.raw": b"not needed"}
    lines = [f"{hashlib.sha256(content).hexdigest()} {name}" for name, content in server.files.items()]
    server.files["SHA256SUMS.txt"] = "\n".join(lines).encode()
    source = Source(
        "set", "its authors", "its terms", server.url, listing=server.url + "SHA256SUMS.txt", keep=r".*\.ts"
    )
    folder = download(source, tmp_path)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == {"a.ts": BIG}
    assert "its terms" in (said := capsys.readouterr().out) and "0.4 MB" in said

    (folder / "a.ts").write_text("mine")
    download(source, tmp_path)
    assert (folder / "a.ts").read_text() == "mine"


@pytest.mark.parametrize("ranges", [True, False])
def test_an_interrupted_download_goes_on_and_shows_no_half_data_set(server, tmp_path, monkeypatch, ranges):
    source = zipped(server, {"S2/S2.pkl": BIG, "S2/raw.txt": b"x"}, keep=r".*\.pkl")
    monkeypatch.setattr(transfer, "BACKOFF_S", 0)
    server.cut, server.ranges = 300_000, ranges
    answers = iter([server.files["a.zip"]] * 2)  # for its size and for its beginning; then the server is down
    whole, server.files["a.zip"] = server.files["a.zip"], lambda: next(answers, 503)
    with pytest.raises(InputError, match=r"goes on where it stopped\. To place it by hand"):
        download(source, tmp_path)
    assert not (tmp_path / "set").exists()
    server.cut, server.files["a.zip"] = None, whole
    assert [path.read_bytes() for path in download(source, tmp_path).glob("S2/*")] == [BIG]
    assert (server.sent[-1][1] < 200_000) == ranges


@pytest.mark.parametrize(
    ("members", "options", "message"),
    [
        ({"a": b"x"}, {"sha256": {"a.zip": "0" * 64}}, "published checksum"),
        ({"../../../a": b"x"}, {}, "outside its folder"),
    ],
)
def test_a_wrong_archive_is_refused(server, tmp_path, members, options, message):
    with pytest.raises(InputError, match=message):
        download(zipped(server, members, **options), tmp_path)
    assert not [*tmp_path.rglob("a"), *tmp_path.glob("set")]


def test_a_missing_file_or_address_says_how_to_place_it_by_hand(server, tmp_path):
    for files in ({"a.zip": server.url + "a.zip"}, {}):
        with pytest.raises(InputError, match="by hand, get it from"):
            download(Source("set", "", "", server.url, files=files), tmp_path)
