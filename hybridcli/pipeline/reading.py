"""The archive's files -> the stored readings."""

import pyarrow as pa

from hybridcli.archive.store import Archive, kept_archive, open_archive
from hybridcli.pipeline.job import ArchiveRequest, Job


def read_files(job: Job, request: ArchiveRequest) -> Archive:
    """Parse what is new in the archive's files."""
    pa.set_cpu_count(job.cores)
    previous = job.results.state.get("separation")
    with job.progress.task("Reading files", None) as advance:
        archive = open_archive(
            request.sources,
            request.read,
            job.results.store.path,
            previous=previous["archive"] if previous else None,
            exclude=request.exclude,
            progress=lambda _: advance(1),
        )
    job.files_parsed += archive.files_parsed
    return archive


def read_store(job: Job, request: ArchiveRequest) -> Archive:
    """Go by the readings that the results folder holds."""
    kept = job.results.state["separation"]["archive"]
    return kept_archive(kept, request.read, job.results.store.path)
