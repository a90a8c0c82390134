"""The stages of a run, each skipped when its basis has not changed.

A night with nothing new should cost next to nothing, so this module decides from the manifest
and the files' sizes and times alone. It imports a stage, and with it pandas and numba, only
when that stage has work to do.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from hybridcli.archive.files import survey
from hybridcli.detection.settings import DetectSettings
from hybridcli.errors import HeadlossError
from hybridcli.health.settings import HealthSettings
from hybridcli.notes import Note
from hybridcli.pipeline.job import ArchiveRequest, Job, KeyRequest
from hybridcli.pipeline.recalled import last_request
from hybridcli.results.state import basis_of
from hybridcli.version import code_digest


def separate(job: Job, request: ArchiveRequest) -> None:
    """Bring the cycles up to date with the archive."""
    kept = job.results.state.get("separation")
    try:
        files = _stamps(survey(request.sources, request.exclude, request.read.ignore)[0])
    except HeadlossError as error:
        if not (kept and request.remembered):
            raise
        text = f"Using the readings kept in {job.results.path}. {error}"
        job.notes.append(Note("archive", text, warning=True))
        files = None
    settings = request.read, request.cycles, request.hydraulics, request.health
    basis = basis_of(request.sources, files, *settings)
    if kept and kept["basis"] == basis and job.results.holds("cycles.csv"):
        kept["flags"] = request.flags
        return
    _separate(job, request, basis, from_files=files is not None)


def _separate(job: Job, request: ArchiveRequest, basis: str, *, from_files: bool) -> None:
    from hybridcli.pipeline.reading import read_files, read_store

    with ThreadPoolExecutor(1) as meanwhile:
        if job.cores > 1:  # Reading leaves a core idle.
            meanwhile.submit(_start_numba)
        archive = (read_files if from_files else read_store)(job, request)
    from hybridcli.pipeline.compiling import announce_compiling
    from hybridcli.pipeline.separation import update_cycles

    with announce_compiling(job.progress.say):
        update_cycles(job, archive, request, basis)


def detect(job: Job, settings: DetectSettings) -> None:
    """Bring one method's verdicts, and each filter's condition, up to date with the cycles."""
    _judge(job, settings)
    _assess(job)


def _judge(job: Job, settings: DetectSettings) -> None:
    state, method = job.results.state, settings.method
    basis = basis_of(state["separation"]["content"], settings)
    kept = state["detections"].get(method)
    files = f"{method}/verdicts.csv", f"{method}/events.csv"
    if kept and kept["basis"] == basis and job.results.holds(*files):
        return
    from hybridcli.pipeline.detection import update_verdicts

    update_verdicts(job, settings, basis)


def _assess(job: Job) -> None:
    state = job.results.state
    basis = basis_of(state["separation"]["content"])
    if state.get("health", {}).get("basis") == basis and job.results.holds("filters.csv"):
        return
    from hybridcli.pipeline.health import update_health

    update_health(job, HealthSettings(**state["separation"]["health_settings"]), basis)


def evaluate(job: Job, request: KeyRequest) -> None:
    """Score every method that has results, on the same cycles."""
    state = job.results.state
    if state["separation"].get("code") != code_digest():
        _separate(job, last_request(state), basis="", from_files=False)
    for kept in list(state["detections"].values()):
        detect(job, DetectSettings(**kept["settings"]))
    methods = {method: found["basis"] for method, found in state["detections"].items()}
    basis = basis_of(request, _stamps(request.paths), methods)
    scoring = state.get("scoring")
    if scoring and scoring["basis"] == basis and job.results.holds("evaluation.json"):
        return
    from hybridcli.pipeline.scoring import update_scores

    update_scores(job, request, basis)


def report(job: Job, method: str) -> None:
    """Bring one method's report up to date with its verdicts and their score."""
    state = job.results.state
    scoring = state["scoring"]["basis"] if "scoring" in state else None
    separation = state["separation"]
    basis = basis_of(
        state["detections"][method]["basis"], separation["notes"], separation["sources"], scoring
    )
    kept = state["reports"].get(method)
    if kept and kept["basis"] == basis and job.results.holds(f"{method}/report.html"):
        return
    from hybridcli.pipeline.reporting import update_report

    update_report(job, method, basis)


def _start_numba() -> None:
    from hybridcli.models.ready import start_numba

    start_numba()


def _stamps(paths: Sequence[Path]) -> list[tuple[str, int, int]]:
    stamps = []
    for path in paths:
        try:
            stat = path.stat()
        except OSError as error:
            raise HeadlossError(f"Cannot read {path}: {error.strerror}. Check the name.") from None
        stamps.append((str(path), stat.st_size, stat.st_mtime_ns))
    return stamps
