"""Where each data set is published, on what terms, and which part of it the committed notebooks use.

The addresses are as their publishers and public code give them, and untried.
"""

from dataclasses import dataclass, field
from pathlib import Path

from tdalib.datasets.drivedb.loader import THESIS_DRIVES
from tdalib.datasets.fingerprints import Fingerprint
from tdalib.datasets.gaitpdb.loader import _LISTED
from tdalib.datasets.lungsounds.listed import listed_recordings
from tdalib.datasets.nhanes._listed import listed_people, write_participants
from tdalib.datasets.nhanes.extract import write_extract
from tdalib.datasets.routes import Route


@dataclass(frozen=True)
class Part:
    """What the committed notebooks use of a data set, and the routes to it, in the order of trying."""

    what: str
    size: int  # bytes to fetch, roughly
    on_disk: int
    routes: tuple[Route, ...]
    is_all: bool = False  # it is all that download() would fetch
    by_hand: str = "it"  # what to unpack
    fingerprint: Fingerprint | None = None  # None: the committed one


@dataclass(frozen=True)
class Source:
    """`files` maps names to addresses. With `listing`, they are instead a SHA256SUMS.txt's that match `keep`."""

    folder: str  # inside the data folder
    credit: str
    terms: str
    page: str
    files: dict[str, str] = field(default_factory=dict)
    sha256: dict[str, str] = field(default_factory=dict)
    size: int | None = None  # bytes, if known
    listing: str | None = None
    keep: str = r".*"  # which files of a listing or of a zip are needed
    on_disk: int | None = None  # bytes once unpacked, roughly, if known
    mirrors: tuple[Route, ...] = ()
    part: Part | None = None

    @property
    def routes(self) -> tuple[Route, ...]:
        """The routes to the whole set, the official one first."""
        official = Route(self.files, self.sha256, self.listing, self.keep)
        return (official, *self.mirrors) if self.files or self.listing else self.mirrors


_MB = 10**6
_GITHUB, _RAW = "https://github.com/", "https://raw.githubusercontent.com/"


def _pinned(name: str, address: str) -> Route:
    """The files that checksums/NAME.txt lists, under an address."""
    lines = (Path(__file__).with_name("checksums") / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    sums = {file: checksum for checksum, file in map(str.split, lines)}
    return Route({file: address + file for file in sums}, sums)


def _wesad() -> Source:
    page = "https://uni-siegen.sciebo.de/s/HGdUkoNlW1Ub0Gx/download"
    with_ranges = "https://uni-siegen.sciebo.de/public.php/dav/files/HGdUkoNlW1Ub0Gx"  # the same file
    sha256 = {"WESAD.zip": "5e15d2606adf16d819ba535c1786d92e94bae5ff5392f7ae01fb63f9938fd71c"}
    wrist = r"WESAD/S\d+/S\d+_(E4_Data\.zip|quest\.csv)"
    keep = rf".*(\.pkl|readme\.\w+)|{wrist}"
    return Source(
        "wesad",
        "Schmidt et al., ICMI 2018",
        "scientific, non-commercial use",
        page,
        files={"WESAD.zip": page},
        sha256=sha256,
        size=2_249_444_501,
        keep=keep,
        on_disk=13_900 * _MB,
        mirrors=(Route({"WESAD.zip": with_ranges}, sha256, keep=keep),),
        part=Part(
            "the wristband exports and questionnaires of all 15 people",
            22 * _MB,
            22 * _MB,
            tuple(Route({"WESAD.zip": address}, keep=wrist, ranges=True) for address in (with_ranges, page)),
            by_hand="its folders S2 to S17, with only SX_E4_Data.zip and SX_quest.csv in each,",
        ),
    )


def _physionet(name: str, keep: str) -> tuple[Route, ...]:
    servers = ("https://physionet.org/files", "https://physionet-open.s3.amazonaws.com")
    return tuple(Route(listing=f"{server}/{name}/1.0.0/SHA256SUMS.txt", keep=keep) for server in servers)


def _drivedb() -> Source:
    official, mirror = _physionet("drivedb", r"drive\w+\.(hea|dat)")
    used = _physionet("drivedb", rf"drive({'|'.join(THESIS_DRIVES)}|14)\.(hea|dat)")
    return Source(
        "drivedb",
        "Healey and Picard 2005; PhysioNet",
        "see its page on PhysioNet",
        "https://physionet.org/files/drivedb/1.0.0/",
        listing=official.listing,
        keep=official.keep,
        mirrors=(mirror,),
        part=Part("the thesis's nine drives, and drive 14, which completes drive 13", 60 * _MB, 60 * _MB, used),
    )


def _gaitndd() -> Source:
    official, mirror = _physionet("gaitndd", r"\w+\.ts|subject-description\.txt")
    return Source(
        "gaitndd",
        "Hausdorff et al. 1997 and 2000; PhysioNet",
        "Open Data Commons Attribution",
        "https://physionet.org/files/gaitndd/1.0.0/",
        listing=official.listing,
        keep=official.keep,
        mirrors=(mirror,),
        part=Part("all 64 stride tables, and the subject table", 1_333_000, 1_333_000, (official, mirror), is_all=True),
    )


def _gaitpdb() -> Source:
    official, mirror = _physionet("gaitpdb", r"(\w+_\d+|demographics|format)\.txt")
    used = _physionet("gaitpdb", rf"(({'|'.join(_LISTED)})_01|demographics)\.txt")
    return Source(
        "gaitpdb",
        "Yogev et al. 2005; Frenkel-Toledo et al. 2005; PhysioNet",
        "see its page on PhysioNet",
        "https://physionet.org/files/gaitpdb/1.0.0/",
        listing=official.listing,
        keep=official.keep,
        mirrors=(mirror,),
        part=Part("the first walk of 105 listed people, and their details", 115 * _MB, 115 * _MB, used),
    )


def _nhanes() -> Source:
    page = "https://wwwn.cdc.gov/Nchs/Data/Nhanes/Public/2005/DataFiles/"
    sha256 = {
        "PAXRAW_D.zip": "becdf05e0d0ee2c4615f8e544c0e2c76fd2e8a498591eaf82777e171eb748bd9",
        "BMX_D.xpt": "a52909be94cf825ba8a65477a9528603576fd5fbf3abadd72549a3f15c88566e",
        "DEMO_D.xpt": "bf9cc79cce501b2fbe5aa8d5b403b618548d02d4aefeb528335cdd9f4c40a3af",
    }
    files = {name: page + name for name in sha256}
    copy = f"{_RAW}nojamp/AHDS_formative/ab67a63b3377564480da9b4ddb6a3f36fee45897/data/original/"
    weeks = {f"accel/accel-{number}.txt": checksum for number, checksum in listed_people()["sha256"].items()}
    pinned = Route({name: copy + name for name in weeks}, weeks, finish=write_participants)
    return Source(
        "nhanes",
        "CDC, NHANES 2005-2006",
        "see the CDC's terms for its public-use files",
        page,
        files=files,
        sha256=sha256,
        on_disk=3_000 * _MB,
        part=Part(
            "the weeks of 100 listed adults, from a public copy, or else from the first 160 MB of PAXRAW_D.zip",
            21 * _MB,
            21 * _MB,
            (pinned, Route(files, sha256, stream=write_extract, size=160 * _MB)),
            by_hand="PAXRAW_D.zip, beside BMX_D.xpt and DEMO_D.xpt,",
        ),
    )


def _depresjon() -> Source:
    page = "https://datasets.simula.no/downloads/depresjon.zip"
    official = Route({"depresjon.zip": page})
    repository = "ruplsingh/preserving-privacy-AI-in-healthcare-with-FL"
    copy = _pinned("depresjon", f"{_RAW}{repository}/0b87980875263efcfefde7f286086737663d9c86/data/")
    return Source(
        "depresjon",
        "Garcia-Ceja et al., MMSys 2018",
        "cite the paper; no licence is named",
        page,
        files=official.files,
        on_disk=53 * _MB,
        mirrors=(copy,),
        part=Part("all 23 patients and 32 controls", 53 * _MB, 53 * _MB, (official, copy), is_all=True),
    )


def _listed_sounds(address: str, train: str, test: str) -> Route:
    """SPRSound's listed recordings, from a repository whose folders' names begin with `train` and `test`."""
    files: dict[str, str] = {}
    sums: dict[str, str] = {}
    for name, part, wav, json in listed_recordings()[["part", "wav", "json"]].itertuples():
        sounds, labels = (
            (f"{train}_wav", f"{train}_json") if part == "train" else (f"{test}_wav", f"{test}_json/{part}_json")
        )
        files |= {f"{name}.wav": f"{address}{sounds}/{name}.wav", f"{name}.json": f"{address}{labels}/{name}.json"}
        sums |= {f"{name}.wav": wav, f"{name}.json": json}
    return Route(files, sums)


def _sprsound() -> Source:
    repository, commit = "SJTU-YONGFU-RESEARCH-GRP/SPRSound", "bca1e51422a42a042441010081519610ef3845d0"
    copy = "HUJH511/BioCAS-2023-Grand_Challenge/6d8851c7586d2331e7ad04d97ed030a580503e0c"
    routes = (
        _listed_sounds(f"{_RAW}{repository}/{commit}/BioCAS2022/", "train2022", "test2022"),
        _listed_sounds(f"{_RAW}{copy}/SPRSound/", "train", "test"),
    )
    return Source(
        "lungsounds/sprsound",
        "Zhang et al., IEEE TBioCAS 16(5), 2022",
        "unconfirmed; see the repository",
        _GITHUB + repository,
        files={"SPRSound.zip": f"{_GITHUB}{repository}/archive/{commit}.zip"},
        keep=r".*(\.wav|\.json|readme\.md|license)",
        on_disk=1_200 * _MB,
        part=Part("513 recordings of 160 children, from the 2022 release", 95 * _MB, 95 * _MB, routes),
    )


def _stresspredict() -> Source:
    repository, commit = "italha-d/Stress-Predict-Dataset", "f49d2eae603f90c3f0140fbbbae7c0480d651023"
    archive = {"Stress-Predict.zip": f"{_GITHUB}{repository}/archive/{commit}.zip"}
    routes = (
        _pinned("stresspredict", f"{_RAW}{repository}/{commit}/Raw_data/"),
        Route(archive, keep=r"[^/]*/Raw_data/S(0[2-9]|1[0-8])/.*"),
    )
    return Source(
        "stresspredict",
        "Iqbal et al., Sensors 22(21), 8135, 2022",
        "MIT licence",
        _GITHUB + repository,
        files=archive,
        keep=r"[^/]*/(Raw_data/.*|readme\.md|license.*)",
        on_disk=95 * _MB,
        part=Part("the wristband exports of S02 to S18", 45 * _MB, 45 * _MB, routes),
    )


SOURCES = {
    "wesad": _wesad(),
    "drivedb": _drivedb(),
    "gaitndd": _gaitndd(),
    "gaitpdb": _gaitpdb(),
    "nhanes": _nhanes(),
    "depresjon": _depresjon(),
    "sprsound": _sprsound(),
    "stresspredict": _stresspredict(),
    # These two have a page, but no address for a file.
    "icbhi": Source(
        "lungsounds/icbhi", "Rocha et al., ICBHI 2017", "free for research", "https://bhichallenge.med.auth.gr/"
    ),
    "hls-cmds": Source(
        "lungsounds/hls-cmds", "Torabi et al.", "unconfirmed; see its page", "https://doi.org/10.17632/8972jxbpmp.1"
    ),
}
