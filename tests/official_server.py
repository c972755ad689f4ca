"""The data sets' servers, played on the loopback address from a data folder.

    with serving() as server:
        sources = publish(server, data_folder)
        fetch_missing(["wesad"], empty_folder, sources=sources)

https://HOST/PATH is served as http://127.0.0.1:PORT/HOST/PATH. The layouts are written here apart from
tdalib.datasets.sources, so a slip in an address there is a 404 here. Each set is read in the form that the committed
notebooks had (E4 zips, CSV drives, NHANES as text, gzipped Depresjon) and served in its official one.

It differs from our copies as the real servers are known to: NHANES has one more adult who qualifies, and DriveDB's EMG
is finer. `drop_every` and `limited_s` make it hesitate as they do.
"""

import gzip
import hashlib
import io
import itertools
import math
import os
import random
import re
import shutil
import struct
import subprocess
import tempfile
import threading
import time
import zipfile
from contextlib import contextmanager, suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from tdalib.datasets.by_notebook import SETS
from tdalib.datasets.lungsounds.listed import listed_recordings
from tdalib.datasets.sources import SOURCES


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def answer(self):
        """Return the status, the headers and the body."""
        server, name = self.server, self.path[1:]
        server.began = server.began or time.monotonic()
        if (left_s := server.began + server.limited_s - time.monotonic()) > 0:
            return 429, {"Retry-After": math.ceil(left_s)} if server.says_how_long else {}, b""
        if self.command == "POST":
            return self.upload_pack(name)
        content = server.files.get(name, 404)
        content = content() if callable(content) else content
        if isinstance(content, tuple):
            return content
        if isinstance(content, int):
            return content, {}, b""
        content = memoryview(content.read_bytes() if isinstance(content, Path) else content)
        headers = {"ETag": f'"{len(content)}-{hashlib.sha256(content[:4096]).hexdigest()[:16]}"'}
        headers["Content-Type"] = "text/html" if content[:6] == b"<html>" else "application/octet-stream"
        asked = re.fullmatch(r"bytes=(\d*)-(\d*)", self.headers.get("Range", ""))
        if not asked or not server.ranges or self.headers.get("If-Range", headers["ETag"]) != headers["ETag"]:
            if server.gzip and "gzip" in self.headers.get("Accept-Encoding", ""):
                return 200, headers | {"Content-Encoding": "gzip"}, gzip.compress(content)
            return 200, headers, content
        first = int(asked[1]) if asked[1] else max(0, len(content) - int(asked[2]))
        last = min(int(asked[2]), len(content) - 1) if asked[1] and asked[2] else len(content) - 1
        if first > last:
            return 416, {"Content-Range": f"bytes */{len(content)}"}, b""
        return 206, headers | {"Content-Range": f"bytes {first}-{last}/{len(content)}"}, content[first : last + 1]

    def upload_pack(self, name):
        """Answer as GitHub does for git, by git itself. The pinned commit's name stands for one with the same files."""
        repository = re.fullmatch(r"github\.com/(.+)\.git/git-upload-pack", name)[1]
        prefix = f"raw.githubusercontent.com/{repository}/"
        files = {path.removeprefix(prefix): file for path, file in self.server.files.items() if path.startswith(prefix)}
        if not (files and self.server.git and self.headers["Git-Protocol"] == "version=2"):
            return 404, {}, b""
        folder = Path(self.server.scratch, repository)
        if not folder.exists():
            _commit(folder, {path[41:]: file for path, file in files.items()})
        request = self.posted.replace(next(iter(files))[:40].encode(), _git(folder, "rev-parse", "main").strip())
        return (
            200,
            {},
            _git(folder, "-c", "uploadpack.allowFilter", "upload-pack", "--stateless-rpc", ".", input=request),
        )

    def do_HEAD(self):
        status, headers, self.body = self.answer()
        if self.command != "HEAD":  # before the client can act on the answer
            self.server.sent.append((self.path[1:], len(self.body)))
        self.send_response(status)
        for key, value in (headers | {"Content-Length": len(self.body)}).items():
            self.send_header(key, value)
        self.end_headers()

    def do_GET(self):
        self.posted = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        turn, every = next(self.server.turns), self.server.drop_every
        dropped = every and turn % every == 0
        if dropped and turn % (2 * every):  # as when a connection was kept alive for too long
            self.close_connection = True
            return
        self.do_HEAD()
        body = self.body[: len(self.body) // 2 if dropped else self.server.cut]
        self.close_connection = len(body) < len(self.body)
        self.wfile.write(body)

    do_POST = do_GET

    def handle(self):
        with suppress(OSError):  # the client hung up
            super().handle()

    def log_message(self, *_):
        pass


def _git(folder, *words, input=None):
    environment = os.environ | {"GIT_PROTOCOL": "version=2"}
    command = ["git", "-c", "core.compression=1", "-c", "pack.window=2", *words]
    return subprocess.run(command, cwd=folder, input=input, env=environment, capture_output=True, check=True).stdout


def _commit(folder, files):
    folder.mkdir(parents=True)
    _git(folder, "init", "--bare", "--initial-branch=main")
    script = [b"commit refs/heads/main\ncommitter tests <tests@localhost> 0 +0000\ndata 0\n"]
    for path, content in files.items():
        script += [f"M 100644 inline {path}\ndata {len(_bytes(content))}\n".encode(), _bytes(content)]
    _git(folder, "fast-import", "--quiet", input=b"".join(script))


@contextmanager
def serving(tls=None):
    """Run a server whose `files` maps paths to bytes, a Path, a status, a whole answer, or a function that gives one.

    `sent` lists the path and length of each answer. `cut` breaks off each after so many bytes, `ranges` can be turned
    off, and `gzip` on. `tls` is an SSLContext. Of every `drop_every` requests one is dropped, in turn before its answer
    and halfway through. For `limited_s` from the first request the answer is 429, with Retry-After if `says_how_long`.
    """
    with (
        mock.patch.dict(os.environ, no_proxy="127.0.0.1"),
        ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server,
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as server.scratch,
    ):
        server.drop_every, server.turns, server.git = None, itertools.count(1), bool(shutil.which("git"))
        server.limited_s, server.says_how_long, server.began = 0, True, None
        server.files, server.sent, server.cut, server.ranges, server.gzip = {}, [], None, True, False
        server.socket = tls.wrap_socket(server.socket, server_side=True) if tls else server.socket
        server.url = f"http{'s' * bool(tls)}://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def zip_bytes(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, _bytes(content))
    return packed.getvalue()


def _bytes(content):
    return content.read_bytes() if isinstance(content, Path) else content


def sha256(content):
    return hashlib.sha256(_bytes(content)).hexdigest()


def _ibm_float(value):
    if math.isnan(value):
        return b"." + bytes(7)
    if value == 0:
        return bytes(8)
    exponent = math.floor(math.log2(value) / 4) + 1
    return bytes([64 + exponent]) + round(value / 16**exponent * 2**56).to_bytes(7, "big")


def xport_bytes(table, width=8):
    """A table of numbers >= 0 in SAS's transport format, version 5, with so many bytes to a number."""

    def records(raw):
        return raw + b" " * (-len(raw) % 80)

    def header(kind, tail="0" * 30):
        return records(f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{tail}".encode())

    def stamp(name, kind):
        date = "01JAN06:00:00:00"
        return records(f"SAS     {name:8}{kind:8}9.1     XP_PRO  {'':24}{date}{date}".encode())

    names = b"".join(
        struct.pack(">hhhh8s68xl52x", 1, 0, width, k + 1, name.ljust(8).encode(), width * k)
        for k, name in enumerate(table)
    )
    which, values = pd.factorize(table.to_numpy(dtype=float).ravel(), use_na_sentinel=False)
    cells = np.frombuffer(b"".join(map(_ibm_float, values)), dtype=np.uint8).reshape(-1, 8)[which, :width]
    return (
        header("LIBRARY") + stamp("SAS", "SASLIB") + header("MEMBER", "000000000000000001600000000140")
        + header("DSCRPTR") + stamp("DATA", "SASDATA") + header("NAMESTR", f"000000{table.shape[1]:04}{'0' * 20}")
        + records(names) + header("OBS") + records(cells.tobytes())
    )  # fmt: skip


def _under(prefix, files):
    return {prefix + name: content for name, content in files.items()}


def _wesad(folder):
    members = {"WESAD/wesad_readme.pdf": b"filler"}
    for home in sorted(folder.glob("S*/")):
        members[f"WESAD/{home.name}/{home.name}.pkl"] = random.Random(home.name).randbytes(2**20)  # filler
        members |= {f"WESAD/{home.name}/{path.name}": path for path in sorted(home.iterdir())}
    archive = zip_bytes(members)
    paths = ("s/HGdUkoNlW1Ub0Gx/download", "public.php/dav/files/HGdUkoNlW1Ub0Gx")
    return _under("uni-siegen.sciebo.de/", dict.fromkeys(paths, archive))


def _physionet(name, files):
    files["SHA256SUMS.txt"] = "".join(f"{sha256(content)} {file}\n" for file, content in files.items()).encode()
    servers = ("physionet.org/files", "physionet-open.s3.amazonaws.com")
    return {f"{server}/{name}/1.0.0/{file}": content for server in servers for file, content in files.items()}


def _gaitndd(folder):
    return _physionet("gaitndd", {path.name: path for path in folder.iterdir() if path.name != "SHA256SUMS.txt"})


def _gaitpdb(folder):
    """The folder's walks, unzipped, beside some that the set has and the notebook does not use."""
    files = {path.name: path for path in folder.glob("*.txt") if path.name != "SHA256SUMS.txt"}
    files |= {path.stem: gzip.decompress(path.read_bytes()) for path in folder.glob("*.txt.gz")}
    walk = next(content for name, content in files.items() if name.endswith("_01.txt"))
    others = dict.fromkeys(["GaCo13_02.txt", "GaCo13_10.txt", "GaPt23_01.txt", "JuCo01_01.txt"], walk)
    return _physionet("gaitpdb", others | {"demographics.xls": b"filler"} | files)


def _drivedb(folder, seed=0):
    """A CSV has each frame's mean, so every sample of a frame gets that value.

    Where the gain allows more than the CSV's three decimals, a sample is any that rounds to its value, halves included.
    """
    import wfdb

    files = {path.name: path for path in folder.iterdir() if path.suffix in (".hea", ".dat")}
    for table in folder.glob("*.csv.gz"):
        if f"{(name := table.name.partition('.')[0])}.dat" not in files:
            header = wfdb.rdheader(str(folder / name))
            values = pd.read_csv(table).to_numpy()[:, 1:]
            lost = np.random.default_rng(seed).uniform(-0.0005, 0.0005, (len(values), 1))
            digital = np.round((values + lost * (np.array(header.adc_gain) > 1000)) * header.adc_gain + header.baseline)
            files[f"{name}.dat"] = np.repeat(digital.astype("<i2"), header.samps_per_frame, axis=1).tobytes()
    return _physionet("drivedb", files)


def nhanes_files(people, weeks):
    """`people` has SEQN, BMXBMI, RIDAGEYR and RIDEXPRG, and `weeks` the monitor's rows."""
    files = {
        "PAXRAW_D.zip": zip_bytes({"paxraw_d.xpt": xport_bytes(weeks, width=5)}),
        "BMX_D.xpt": xport_bytes(people[["SEQN", "BMXBMI"]]),
        "DEMO_D.xpt": xport_bytes(people[["SEQN", "RIDAGEYR", "RIDEXPRG"]]),
    }
    return _under("wwwn.cdc.gov/Nchs/Data/Nhanes/Public/2005/DataFiles/", files)


def _nhanes(folder):
    """The folder's people, with three before them who each break a rule, and sixty after them who would do.

    Among them is 31268, who meets every rule and is not in our copy.
    """
    people = pd.read_csv(folder / "participants.csv")
    weeks = {n: pd.read_csv(next(folder.glob(f"accel/accel-{n}.*")), sep="\t", skiprows=1) for n in people["SEQN"]}
    rows, good = list(people[["SEQN", "bmi", "age"]].itertuples(index=False)), weeks[min(weeks)]
    first, last = min(weeks), max(weeks)
    others = [(first - 3, 31, 12, good), (first - 2, 27, 50, good), (first - 1, 31, 50, good.assign(PAXCAL=2))]
    others.append((31268, 30.56, 50, good))
    for number, bmi, age, week in others + [(last + k, 31, 50, good) for k in range(1, 61)]:
        rows.append((number, bmi, age))
        weeks[number] = week
    table = pd.DataFrame(sorted(rows), columns=["SEQN", "BMXBMI", "RIDAGEYR"]).assign(RIDEXPRG=np.nan)
    official = nhanes_files(table, pd.concat(weeks[n].assign(SEQN=n)[["SEQN", *good]] for n in sorted(weeks)))
    copy = {
        f"data/original/accel/{path.stem}": gzip.decompress(path.read_bytes()) for path in folder.glob("accel/*.gz")
    }
    return official | _github("nojamp/AHDS_formative", "ab67a63b3377564480da9b4ddb6a3f36fee45897", copy)


def _depresjon(folder):
    files = {
        f"data/{path.parent.name}/{path.stem}": gzip.decompress(path.read_bytes()) for path in folder.glob("*/*.gz")
    }
    files["data/scores.csv"] = folder / "scores.csv"
    copy = "ruplsingh/preserving-privacy-AI-in-healthcare-with-FL/0b87980875263efcfefde7f286086737663d9c86"
    official = {"datasets.simula.no/downloads/depresjon.zip": zip_bytes(files | {"__MACOSX/data/._control": b"\0"})}
    return official | _under(f"raw.githubusercontent.com/{copy}/", files)


def _github(repository, commit, files):
    """A repository's files, and its archive, which is packed only if it is asked for."""
    inside = _under(f"{repository.partition('/')[2]}-{commit}/", files)
    archive = {f"github.com/{repository}/archive/{commit}.zip": lambda: zip_bytes(inside)}
    return archive | _under(f"raw.githubusercontent.com/{repository}/{commit}/", files)


def _sprsound(folder):
    def layout(top, year):
        places = {
            "train": (f"train{year}_wav", f"train{year}_json"),
            "inter_test": (f"test{year}_wav", f"test{year}_json/inter_test_json"),
            "intra_test": (f"test{year}_wav", f"test{year}_json/intra_test_json"),
        }
        return {
            f"{top}/{place}/{name}{suffix}": folder / f"{name}{suffix}"
            for name, part in listed_recordings()["part"].items()
            for place, suffix in zip(places[part], (".wav", ".json"), strict=True)
        }

    official = "SJTU-YONGFU-RESEARCH-GRP/SPRSound", "bca1e51422a42a042441010081519610ef3845d0"
    copy = "HUJH511/BioCAS-2023-Grand_Challenge", "6d8851c7586d2331e7ad04d97ed030a580503e0c"
    return _github(*official, layout("BioCAS2022", "2022")) | _github(*copy, layout("SPRSound", ""))


def _stresspredict(folder):
    files = {}
    for path in sorted(folder.glob("S*.zip")):
        with zipfile.ZipFile(path) as export:
            files |= {f"Raw_data/{path.stem}/{name}": export.read(name) for name in export.namelist()}
    return _github("italha-d/Stress-Predict-Dataset", "f49d2eae603f90c3f0140fbbbae7c0480d651023", files)


LAYOUTS = {
    "nhanes": _nhanes, "depresjon": _depresjon, "sprsound": _sprsound, "gaitndd": _gaitndd, "wesad": _wesad,
    "drivedb": _drivedb, "gaitpdb": _gaitpdb, "stresspredict": _stresspredict,
}  # fmt: skip
_REBUILT = ("WESAD.zip", "PAXRAW_D.zip", "BMX_D.xpt", "DEMO_D.xpt")  # other files are served byte for byte


def local_source(server, name):
    """Return a built-in source with every address on the server, and the checksums of the files that were rebuilt."""

    def moved(route):
        paths = {file: url.removeprefix("https://") for file, url in route.files.items()}
        rebuilt = {file: sha256(server.files[paths[file]]) for file in _REBUILT if file in route.sha256}
        return replace(
            route,
            files={file: server.url + path for file, path in paths.items()},
            sha256=route.sha256 | rebuilt,
            listing=route.listing and server.url + route.listing.removeprefix("https://"),
        )

    source = SOURCES[name]
    part = replace(source.part, routes=tuple(map(moved, source.part.routes)))
    return replace(moved(source), mirrors=tuple(map(moved, source.mirrors)), part=part, size=None, on_disk=None)


def publish(server, data_folder, names=tuple(LAYOUTS)):
    """Serve sets of a data folder, and return their `sources`. The fingerprints stay the committed ones."""
    for name in names:
        server.files |= LAYOUTS[name](SETS[name].find(Path(data_folder)))
    return {name: local_source(server, name) for name in names}
