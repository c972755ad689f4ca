"""Many files of one GitHub commit in a few requests, by git's protocol (version 2), which can ask for single files.

GitHub limits the requests of someone who is not signed in, and SPRSound alone has a thousand files.
"""

import io
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from dulwich.object_store import MemoryObjectStore, tree_lookup_path
from dulwich.protocol import Protocol, pkt_line, pkt_seq

from tdalib.datasets.transfer import Transfer
from tdalib.files import write_atomically

_FEW = 20  # files; these are as well fetched one by one
_AT_A_TIME = 100  # files; about 10 MB, which is all that a broken connection loses
_RAW = re.compile(r"(.*/)raw\.githubusercontent\.com/([^/]+/[^/]+)/([0-9a-f]{40})/(.+)")
_HEADERS = {
    "Git-Protocol": "version=2",
    "Content-Type": "application/x-git-upload-pack-request",
    "Accept": "application/x-git-upload-pack-result",
}


def _objects(transfer: Transfer, service: str, wishes: Iterable[bytes]) -> Any:
    request = pkt_line(b"command=fetch\n") + b"0001" + pkt_seq(*(w + b"\n" for w in (*wishes, b"no-progress", b"done")))
    answer_bytes = transfer._answer("POST", service, data=request, headers=_HEADERS).content
    answer = Protocol(io.BytesIO(answer_bytes).read, lambda _: None)
    while answer.read_pkt_line() != b"packfile\n":
        pass
    pack = io.BytesIO(b"".join(line[1:] for line in answer.read_pkt_seq() if line[0] == 1))  # band 1 is the data
    store = MemoryObjectStore()
    store.add_thin_pack(pack.read, None)
    return store


def fetch_together(transfer: Transfer, urls: Mapping[str, str], folder: Path) -> None:
    """Fetch those files that the folder lacks, if they are many and of one commit. The caller gets any that remain."""
    found = {name: match for name, url in urls.items() if (match := _RAW.fullmatch(url))}
    paths = {name: unquote(match[4]).encode() for name, match in found.items() if not (folder / name).exists()}
    commits = {match.group(1, 2, 3) for match in found.values()}
    if len(paths) <= _FEW or len(commits) > 1:
        return
    ((root, repository, commit),) = commits
    service, names = f"{root}github.com/{repository}.git/git-upload-pack", list(paths)
    try:
        trees = _objects(transfer, service, [b"want " + commit.encode(), b"deepen 1", b"filter blob:none"])
        (top,) = (trees[id].tree for id in trees if trees[id].type_name == b"commit")
        ids = {name: tree_lookup_path(trees.__getitem__, top, path)[1] for name, path in paths.items()}
        for first in range(0, len(names), _AT_A_TIME):
            batch = names[first : first + _AT_A_TIME]
            files = _objects(transfer, service, {b"want " + ids[name] for name in batch})
            for name in batch:
                write_atomically(folder / name, files[ids[name]].as_raw_string())
                transfer._show(folder / name, files[ids[name]].raw_length())
    except Exception:  # dulwich has no one class for its errors, and a lasting cause shows again with the first file
        print("GitHub did not send the files together, so they are fetched one by one.", flush=True)
