"""When what was learned of a plant is kept, so that old verdicts do not drift, and when not."""

from dataclasses import asdict, replace

import pandas as pd

from hybridcli.cycles import plant as plants
from hybridcli.cycles.plant import Plant
from hybridcli.cycles.profile import Profile
from hybridcli.hydraulics.learning import learn_operation
from hybridcli.hydraulics.operation import Operation
from hybridcli.hydraulics.settings import HydraulicSettings
from hybridcli.notes import Note
from hybridcli.pipeline.job import ArchiveRequest
from hybridcli.pipeline.period import Period
from hybridcli.pipeline.splitting import Split
from hybridcli.results.state import Separation

# How the plant is run is learned again each time its cycles double, until it rests on this many.
_ENOUGH_CYCLES = 500


def settle_plant(
    cycles: pd.DataFrame, splits: dict[str, Split], request: ArchiveRequest, kept: Separation | None
) -> tuple[Plant, list[Note]]:
    """The kept scale while it fits, and else a new one; and what to say of that."""
    learned = [Profile(**one.state["profile"]) for one in splits.values()]
    fresh = plants.infer_plant(cycles, learned, request.cycles)
    notes: list[Note] = []
    if not kept:
        return fresh, notes
    if misfits := [(name, one.misfit) for name, one in splits.items() if one.misfit]:
        name, why = misfits[0]
        others = f" (and of {len(misfits) - 1} more)" if len(misfits) > 1 else ""
        notes.append(Note("profile", f"Learned the cycle of {name}{others} afresh: {why}."))
    earlier = Plant(**kept["plant"])
    if reason := plants.misfit(earlier, fresh):
        return fresh, [*notes, afresh(reason, warning=earlier.settled)]
    return earlier if earlier.settled else fresh, notes


def afresh(reason: str, *, warning: bool) -> Note:
    text = f"Inferred the plant's scale afresh: {reason}. Earlier verdicts may change."
    return Note("plant", text, warning=warning)


def kept_operation(
    cycles: int, splits: dict[str, Split], plant: Plant, request: ArchiveRequest, kept: Separation
) -> Operation | None:
    """How the plant was found to be run, unless there is cause to learn that again."""
    operation = Operation(**kept["operation"])
    columns = {name: one.state["columns"] for name, one in splits.items()}
    stands = (
        operation.settled
        and not operation.cycles < min(cycles / 2, _ENOUGH_CYCLES)
        and kept["plant"] == asdict(plant)
        and kept["hydraulic_settings"] == asdict(request.hydraulics)
        and columns == {name: one["columns"] for name, one in kept["filters"].items()}
    )
    return operation if stands else None


def flow_now_varies(
    kept: Operation, period: Period, cycles: pd.DataFrame, settings: HydraulicSettings
) -> bool:
    """Whether a plant that is judged as logged has taken to changing its flow often."""
    if kept.normalise or settings.normalise is not None:
        return False
    lately = learn_operation(period.locate(cycles), period.readings, settings)
    return lately.settled and lately.normalise


def operation_notes(
    operation: Operation, request: ArchiveRequest, kept: Separation | None
) -> list[Note]:
    """A warning if the flow is taken out from now on, and nobody asked for that."""
    if not kept or kept["hydraulic_settings"] != asdict(request.hydraulics):
        return []
    earlier = Operation(**kept["operation"])
    if earlier.normalise or not (earlier.settled and operation.normalise):
        return []
    text = "The flow now changes often, so it is taken out. Earlier verdicts may change."
    return [Note("operation", text, warning=True)]


def with_kept_reference(
    settings: HydraulicSettings, flow_unit: str, previous: Separation | None
) -> HydraulicSettings:
    """A learned reference flow outlasts all else, since people compare figures across years."""
    if settings.reference_flow or not previous or "operation" not in previous:
        return settings
    earlier = previous["operation"]
    learned = not previous["hydraulic_settings"]["reference_flow"]
    if (
        learned
        and previous["flow_unit"] == flow_unit
        and Operation(cycles=earlier["cycles"]).settled
    ):
        return replace(settings, reference_flow=earlier["reference_flow"])
    return settings
