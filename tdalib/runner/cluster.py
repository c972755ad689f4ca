"""Running jobs on a Dask cluster. Notebooks go out and come back as bytes, so results need no shared disk."""

import tempfile
import threading
from collections.abc import Generator, Sequence
from dataclasses import replace
from pathlib import Path

from tdalib import paths
from tdalib.errors import InputError
from tdalib.files import write_atomically
from tdalib.runner.execution import Job, Outcome, run_job
from tdalib.runner.fingerprint import package_version


def _stop_when_cancelled(stop: threading.Event) -> None:
    """Dask cannot interrupt a running task, but marks it once its client has gone."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        while not stop.wait(0.5):
            if task.state == "cancelled":
                stop.set()

    threading.Thread(target=watch, daemon=True).start()


def _on_worker(job: Job, notebook: bytes, version: str) -> tuple[Outcome, dict[str, bytes]]:
    """Return the outcome, and the files that the job wrote, by their paths from the target's folder."""
    if package_version() != version:
        return Outcome(job, 0, "the worker has another version of tdalib; install the same one there"), {}
    stop = threading.Event()
    _stop_when_cancelled(stop)
    with tempfile.TemporaryDirectory() as scratch:
        source, out = Path(scratch, job.source.name), Path(scratch, "out")
        source.write_bytes(notebook)
        values = job.values | ({"out_dir": str(out / job.target.stem)} if "out_dir" in job.values else {})
        try:
            here = replace(job, source=source, target=out / job.target.name, values=values)
            outcome = run_job(here, cores=1, cache=paths.cache_folder(), stop=stop)
        finally:
            stop.set()
        files = {path.relative_to(out).as_posix(): path.read_bytes() for path in out.rglob("*") if path.is_file()}
    return replace(outcome, job=job), files


def run_on_cluster(jobs: Sequence[Job], address: str) -> Generator[Outcome, None, None]:
    """Yield each job's outcome as it ends. The scheduler moves the jobs of a worker that dies to another."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError('--scheduler needs Dask. In the checkout, run: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=20, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`."
        ) from None
    with client:
        if not client.nthreads():
            print("The cluster has no worker yet; waiting for one.", flush=True)
        sources = {path: path.read_bytes() for path in {job.source for job in jobs}}
        futures = {
            client.submit(_on_worker, job, sources[job.source], package_version(), pure=False): job for job in jobs
        }
        for future in as_completed(list(futures), loop=client.loop):
            job = futures.pop(future)
            try:
                outcome, files = future.result()
            except KilledWorker:
                outcome, files = Outcome(job, 0, "every worker that tried it died, perhaps out of memory"), {}
            except Exception as error:  # whatever went wrong over there is this point's error
                outcome, files = Outcome(job, 0, f"failed on the cluster: {error!r}"), {}
            for name, content in files.items():
                write_atomically(job.target.parent / name, content)
            yield outcome
