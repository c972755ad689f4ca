"""Marking students' copies.

A copy runs in a kernel of its own, and only the values of its exercises' variables leave it. They are judged in another
kernel, which has run our notebook and none of the students' code.
"""

import contextlib
import math
import re
import threading
import time
from argparse import Namespace
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tdalib import paths
from tdalib.errors import InputError
from tdalib.notebook import exercises
from tdalib.notebook.cache import _READ_ONLY_VARIABLE
from tdalib.runner import commands, notebooks
from tdalib.runner._handouts import handout
from tdalib.runner._kernel import Kernel, LostKernel, started_kernel
from tdalib.runner._tables import remove_stale, write_table
from tdalib.runner.execution import _environment, core_count

_COLUMNS = ("file", "notebook", "exercise", "mark", "note")
_ATTEMPTS = 4  # enough for an endless loop in each of three exercises
_LIMITS_IN_ALL = 10  # a file may take this many times as long as a cell

Answers = dict[str, Any]


def _sources(notebook: notebooks.Notebook, *kinds: str) -> list[str]:
    return [cell["source"].strip() for cell in notebook["cells"] if cell.get("cell_type") in kinds]


@dataclass(frozen=True)
class _Lesson:
    """One of our notebooks, as it was handed out."""

    path: Path
    settings: str  # code that sets every parameter
    main_path: list[str]  # the code cells
    given: set[str]  # every cell
    self_checks: list[str]

    @classmethod
    def read(cls, path: Path, values: Mapping[str, Any]) -> "_Lesson":
        whole, short = handout(path), handout(path, short=True)
        values = {name: one.default for name, one in notebooks.parameters(path).items()} | dict(values)
        settings = "\n".join(f"{name} = {value!r}" for name, value in values.items() if name != "out_dir")
        checks = [cell.source for cell in whole.cells if notebooks.has_tag(cell, "self-check")]
        return cls(path, settings, _sources(short, "code"), set(_sources(whole, "code", "markdown")), checks)

    @property
    def numbers(self) -> range:
        return range(1, len(self.self_checks) + 1)

    def to_run(self, cells: Sequence[str]) -> list[tuple[int, str]]:
        """Number the code cells, leave out the self-checks, and let our parameters replace those in the copy."""
        return [
            (number, f"{code}\n{self.settings}" if re.search(r"(?m)^full *: *bool", code) else code)
            for number, code in enumerate(cells, 1)
            if code and code not in self.self_checks
        ]


@dataclass
class _Copy:
    """A student's file, and what running it gave."""

    path: Path
    lesson: _Lesson | None = None
    cells: list[str] = field(default_factory=list)  # the code, as far as the last cell that the student wrote
    answers: dict[int, list[Answers]] = field(default_factory=dict)  # all that each exercise's variables have held
    faults: dict[int, str] = field(default_factory=dict)  # by cell; 0 is the file itself


def _read_copy(path: Path, lessons: Sequence[_Lesson]) -> _Copy:
    """Students rename files, so a copy is known by its cells first, and only then by its name."""
    copy = _Copy(path, next((lesson for lesson in lessons if lesson.path.stem in path.name), None))
    try:
        notebook = notebooks.read(path)
    except (InputError, OSError, RecursionError):
        copy.faults[0] = "This file is not a readable notebook."
        return copy
    theirs = set(_sources(notebook, "code", "markdown"))
    nearest = max(lessons, key=lambda lesson: len(lesson.given & theirs))
    if len(nearest.given & theirs) > len(nearest.given) / 4 or theirs.intersection(nearest.self_checks):
        copy.lesson = nearest
    if copy.lesson is None:
        copy.faults[0] = "This is no copy of a handout that is being marked, so it was not run."
        return copy
    copy.cells = _sources(notebook, "code")
    while copy.cells and copy.cells[-1] in copy.lesson.given:
        copy.cells.pop()
    return copy


def _gather(copy: _Copy, lesson: _Lesson, kernel: Kernel, limit_s: float) -> None:
    for number in lesson.numbers:
        found = kernel.call(exercises.__name__, "_answers", lesson.path.name[:2], number, limit_s=limit_s)
        if found and isinstance(found, dict) and found not in copy.answers.setdefault(number, []):
            copy.answers[number].append(found)


def _run_copy(
    copy: _Copy, lesson: _Lesson, environment: Mapping[str, str], stop: threading.Event, limit_s: float
) -> None:
    """Run on past errors. If a cell takes too long or ends the kernel, start again without it."""
    cells, deadline = lesson.to_run(copy.cells), time.monotonic() + _LIMITS_IN_ALL * limit_s
    for _ in range(_ATTEMPTS if cells else 0):
        with started_kernel(environment, stop) as kernel:
            for number, code in cells:
                if time.monotonic() > deadline:
                    copy.faults[0] = f"The file was stopped after {_LIMITS_IN_ALL * limit_s:g} s."
                    return
                try:
                    if error := kernel.run(code, limit_s):
                        copy.faults[number] = f"Code cell {number}: {' '.join(error.split())[:150]}"
                    if code not in lesson.given:
                        _gather(copy, lesson, kernel, limit_s)
                except LostKernel as loss:
                    copy.faults[number] = f"Code cell {number} was left out: {loss}."
                    cells.remove((number, code))
                    break
            else:
                return
        if all(later < number for later, _ in cells):
            return


class _Judge(contextlib.ExitStack):
    """Our own run of a lesson."""

    def __init__(self, lesson: _Lesson, environment: Mapping[str, str], limit_s: float) -> None:
        super().__init__()
        self.lesson, self.environment, self.limit_s = lesson, environment, limit_s

    def start(self) -> None:
        self.close()
        try:
            self.kernel = self.enter_context(started_kernel(self.environment, threading.Event()))
            errors = (self.kernel.run(code, math.inf) for _, code in self.lesson.to_run(self.lesson.main_path))
            error = next(filter(None, errors), "")
        except LostKernel as loss:
            error = str(loss)
        if error:
            raise InputError(f"{self.lesson.path.name} itself does not run here, so nothing can be judged: {error}")

    def verdict(self, number: int, tries: Sequence[Answers]) -> str:
        """Any right value earns the mark, since a later cell may use the variable for something else."""
        name = self.lesson.path.name[:2]
        verdict = exercises._judge(name, number, {}, {})
        for answers in tries:
            try:
                said = self.kernel.call(
                    exercises.__name__, "_judge", name, number, answers, limit_s=max(self.limit_s, 300)
                )
            except LostKernel:
                said = None
                self.start()
            if (verdict := said or "The answer could not be checked.") == exercises._RIGHT:
                break
        return verdict


def _kernels_environment(options: Namespace, at_once: int) -> dict[str, str]:
    """Each kernel starts in a folder of its own, so these paths must not depend on that."""
    out, data = options.out.expanduser(), paths.data_folder(options.data)
    environment = _environment(core_count() // at_once, 0, out / ".cache")
    folders = {"TDALIB_CACHE": Path(environment["TDALIB_CACHE"]), "TDALIB_DATA": data if data.is_dir() else out}
    return environment | {name: str(folder.expanduser().resolve()) for name, folder in folders.items()}


def _marked(
    lesson: _Lesson, copies: Sequence[_Copy], options: Namespace
) -> Generator[tuple[_Copy, list[str]], None, None]:
    at_once = min(options.jobs or commands.MOST_AT_ONCE, core_count())
    limit_s, environment = options.timeout or (1200 if options.full else 120), _kernels_environment(options, at_once)
    theirs = environment | {_READ_ONLY_VARIABLE: "1"}  # or one student's changes to tdalib could reach the next
    stop, pool = threading.Event(), ThreadPoolExecutor(at_once)
    with _Judge(lesson, environment, limit_s) as judge:
        if any(copy.cells for copy in copies):
            judge.start()  # first, since it fills the cache
        try:
            for copy, run in [(copy, pool.submit(_run_copy, copy, lesson, theirs, stop, limit_s)) for copy in copies]:
                while not wait([run], timeout=0.2).done:  # on Windows, Ctrl-C does not end a wait without a limit
                    pass
                run.result()
                yield copy, [judge.verdict(number, copy.answers.get(number, [])) for number in lesson.numbers]
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def _files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"--mark takes the folder of the students' notebooks, and {folder} is no folder.")
    found = [path for path in sorted(folder.rglob("*")) if path.suffix.lower() == ".ipynb" and path.is_file()]
    visible = [path for path in found if not any(part.startswith(".") for part in path.relative_to(folder).parts)]
    if not visible:
        raise InputError(f"{folder} has no notebooks, in it or below it. If they came in zip files, unpack those.")
    return visible


def mark(options: Namespace) -> int:
    if options.sweep or options.publish:
        raise InputError("--mark takes no --sweep or --publish.")
    folder, out, rows = options.mark.expanduser(), options.out.expanduser(), []
    lessons = [_Lesson.read(path, values) for path, values in commands.plan(options, options.notebooks, {}).items()]
    copies = [_read_copy(path, lessons) for path in _files(folder)]
    print(
        "This runs the students' code, with your rights on this computer. The marks come from tdalib's checks, and not "
        "from the copies of them in these files.",
        flush=True,
    )

    def record(copy: _Copy, verdicts: Sequence[str]) -> None:
        file, faults = copy.path.relative_to(folder).as_posix(), [fault for _, fault in sorted(copy.faults.items())]
        for number, verdict in enumerate(verdicts, 1):
            right, name = verdict == exercises._RIGHT, copy.lesson and copy.lesson.path.stem
            rows.append((file, name, str(number), int(right), "" if right else " ".join([verdict, *faults[:4]])))
        if not verdicts:
            rows.append((file, "", "", 0, faults[0]))
        write_table(out / "marks.csv", _COLUMNS, sorted(rows))
        line = f"{file}: {verdicts.count(exercises._RIGHT)} of {len(verdicts)}" if verdicts else f"{file}: not marked"
        print("".join(c if c.isprintable() else " " for c in f"{line}. {copy.faults.get(0, '')}".strip()), flush=True)

    with commands._only_writer(options):
        remove_stale(out, "marks.csv")
        for copy in copies:
            if copy.lesson is None:
                record(copy, [])
        for lesson in lessons:
            with contextlib.closing(
                _marked(lesson, [copy for copy in copies if copy.lesson is lesson], options)
            ) as marked:
                for copy, verdicts in marked:
                    record(copy, verdicts)
    print(f"The marks are in {options.out / 'marks.csv'}.")
    return 0
