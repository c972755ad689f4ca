"""The command line. This module imports the standard library only, so that --help works before any set-up."""

import argparse
import io
import signal
import sys
from collections.abc import Sequence
from pathlib import Path


def _count(text: str) -> int:
    if not text.isdigit() or int(text) < 1:
        raise argparse.ArgumentTypeError(f'takes a whole number of at least 1, not "{text}"')
    return int(text)


def parser(prog: str) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(
        prog=prog,
        description="Run tdalib's notebooks, and set each published number beside ours.",
        epilog=f"Example: {prog} 05 --full --data ~/recordings --set window_s=120",
        allow_abbrev=False,
    )
    add = made.add_argument
    add(
        "notebooks", nargs="*", metavar="NOTEBOOK", help="a number such as 05, part of a name, or a path (default: all)"
    )
    add("--full", action="store_true", help="use the papers' own sizes instead of the classroom's")
    add("--main-path", action="store_true", help="run each notebook as far as its exercises, without the appendix")
    add("--data", type=Path, metavar="DIR", help="the folder of data sets (default: $TDALIB_DATA, or data/)")
    add("--out", type=Path, metavar="DIR", default=Path("results"), help="where results go (default: results/)")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="change a parameter; may be repeated")
    add("--jobs", type=_count, metavar="N", help="notebooks at once, at most one a core; they share the cores")
    add("--all-claims", action="store_true", help="print every claim at the end, and not only the headlines")
    add("--publish", action="store_true", help="also write the outputs into the notebooks in notebooks/")
    add(
        "--sweep",
        action="append",
        default=[],
        metavar="NAME=A,B,C",
        help="try each value; also NAME=15..25 or a YAML file; several make a grid",
    )
    add(
        "--timeout",
        type=_count,
        metavar="SECONDS",
        help="stop a notebook after this long (in a sweep, default: 1800, or 14400 with --full); with --mark, a cell",
    )
    add("--plot", action="append", metavar="CLAIM", help="a claim for a sweep's plot, in place of the headlines")
    add("--scheduler", metavar="ADDRESS", help="run a sweep on this Dask cluster")
    instead = made.add_mutually_exclusive_group().add_argument
    instead(
        "--reproduce",
        action="store_true",
        help="fetch the real recordings, run notebooks 01 to 07 and 10 in full, and compare with the committed results",
    )
    instead("--channels", type=Path, metavar="FILE", help="list a recording's channels, with their rates and lengths")
    instead("--apply", type=Path, metavar="MODEL", help="score the recordings named after it with notebook 08's model")
    instead("--lab", action="store_true", help="open JupyterLab in this environment")
    instead("--handout", action="store_true", help="write students' copies into --out, without outputs or answers")
    instead(
        "--mark",
        type=Path,
        metavar="FOLDER",
        help="run the students' code in the notebooks in FOLDER and below it, and write marks.csv from tdalib's checks",
    )
    instead("--download", metavar="NAME", help="fetch a data set into the data folder, such as gaitndd")
    instead("--test", action="store_true", help="run the tests; other arguments go to pytest")
    return made


def _dispatch(options: argparse.Namespace, words: Sequence[str], passed_on: Sequence[str]) -> int:
    from tdalib.runner import commands as run

    if options.test:
        return run.tests(options, words)
    if options.lab:
        return run.lab(options, passed_on)
    if options.download is not None:
        return run.download(options)
    if options.channels is not None:
        return run.channels(options)
    if options.handout:
        from tdalib.runner._handouts import write_handouts

        return write_handouts(options)
    if options.mark is not None:
        from tdalib.runner._marking import mark

        return mark(options)
    if options.apply is not None:
        from tdalib.runner.own_study import apply_model

        return apply_model(options)
    if options.reproduce:
        from tdalib.runner.reproduce import reproduce

        return reproduce(options)
    return run.sweep(options) if options.sweep else run.notebooks_once(options)


def main(arguments: Sequence[str] | None = None, *, prog: str = "tdalib") -> int:
    """Return 0 if all went well, 1 if a notebook failed or was not reproduced, 2 if refused, 130 if interrupted."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    commands = parser(prog)
    options, passed_on = commands.parse_known_intermixed_args(words)
    if passed_on and not (options.test or options.lab):
        commands.error(f"unrecognized arguments: {' '.join(passed_on)}")
    if options.scheduler and not options.sweep:
        commands.error("--scheduler runs a sweep, so it needs --sweep")
    if options.plot and not options.sweep:
        commands.error("--plot chooses what a sweep draws, so it needs --sweep")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console that is not UTF-8 must not end a run

    from tdalib.errors import InputError

    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _dispatch(options, words, passed_on)
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        resumes = options.sweep or options.download or options.reproduce
        advice = "The same command goes on where it stopped." if resumes else f"What had been done is in {options.out}."
        print(f"\nInterrupted. {advice}", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, before)
