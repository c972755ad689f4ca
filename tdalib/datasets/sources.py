"""Where each data set is published, and on what terms. The addresses are as their publishers give them, and untried."""

from dataclasses import dataclass, field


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


_PHYSIONET = "https://physionet.org/files/{}/1.0.0/"
_WESAD = "https://uni-siegen.sciebo.de/s/HGdUkoNlW1Ub0Gx/download"
_NHANES = "https://wwwn.cdc.gov/Nchs/Data/Nhanes/Public/2005/DataFiles/"
_DEPRESJON = "https://datasets.simula.no/downloads/depresjon.zip"
_SPRSOUND = "https://github.com/SJTU-YONGFU-RESEARCH-GRP/SPRSound"

SOURCES = {
    "wesad": Source(
        "wesad",
        "Schmidt et al., ICMI 2018",
        "scientific, non-commercial use",
        _WESAD,
        files={"WESAD.zip": _WESAD},
        sha256={"WESAD.zip": "5e15d2606adf16d819ba535c1786d92e94bae5ff5392f7ae01fb63f9938fd71c"},
        size=2_249_444_501,
        keep=r".*(\.pkl|readme\.\w+)",
    ),
    "drivedb": Source(
        "drivedb",
        "Healey and Picard 2005; PhysioNet",
        "see its page on PhysioNet",
        _PHYSIONET.format("drivedb"),
        listing=_PHYSIONET.format("drivedb") + "SHA256SUMS.txt",
        keep=r"drive\w+\.(hea|dat)",
    ),
    "gaitndd": Source(
        "gaitndd",
        "Hausdorff et al. 1997 and 2000; PhysioNet",
        "Open Data Commons Attribution",
        _PHYSIONET.format("gaitndd"),
        listing=_PHYSIONET.format("gaitndd") + "SHA256SUMS.txt",
        keep=r"\w+\.ts|subject-description\.txt",
    ),
    "nhanes": Source(
        "nhanes",
        "CDC, NHANES 2005-2006",
        "see the CDC's terms for its public-use files",
        _NHANES,
        files={name: _NHANES + name for name in ("PAXRAW_D.zip", "BMX_D.xpt", "DEMO_D.xpt")},
    ),
    "depresjon": Source(
        "depresjon",
        "Garcia-Ceja et al., MMSys 2018",
        "cite the paper; no licence is named",
        _DEPRESJON,
        files={"depresjon.zip": _DEPRESJON},
    ),
    "sprsound": Source(
        "lungsounds/sprsound",
        "Zhang et al., IEEE TBioCAS 16(5), 2022",
        "unconfirmed; see the repository",
        _SPRSOUND,
        files={"SPRSound.zip": _SPRSOUND + "/archive/HEAD.zip"},
        keep=r".*(\.wav|\.json|readme\.md|license)",
    ),
    # These two have a page, but no address for a file.
    "icbhi": Source(
        "lungsounds/icbhi", "Rocha et al., ICBHI 2017", "free for research", "https://bhichallenge.med.auth.gr/"
    ),
    "hls-cmds": Source(
        "lungsounds/hls-cmds", "Torabi et al.", "unconfirmed; see its page", "https://doi.org/10.17632/8972jxbpmp.1"
    ),
}
