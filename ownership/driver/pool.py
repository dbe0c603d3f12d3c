"""Lower files in worker processes, even one file, so that a crash or a hang in libclang costs only that file."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing

from ownership.driver.errors import Error
from ownership.driver.settings import Progress, Settings, available_cores
from ownership.driver.worker import Lowered, Lowering
from ownership.findings.result import FailedFile
from ownership.frontend.commands import CompileCommand
from ownership.frontend.preambles.planning import plan
from ownership.ir.models import Library
from ownership.isolation.calls import dismiss_spares, each_isolated, start_spares
from ownership.isolation.errors import SetupError, WorkerError

_MANY_FILES = 50  # after which a worker holds too much memory to be kept as a spare


def start_early(count: int, settings: Settings) -> None:
    """For so many files. A worker takes as long to start as the specs take to read."""
    if settings.scheduler is None:
        start_spares(min(count, settings.cores), "ownership.frontend.unit")


def lower_all(
    commands: Sequence[CompileCommand],
    library: Library,
    jobs: int | None,
    progress: Progress,
    scheduler: str | None = None,
    meanwhile: Callable[[], object] | None = None,
) -> list[Lowered]:
    """The results are in the order of the commands. `meanwhile` may run while this process would only wait."""
    results: dict[int, Lowered] = {}
    progress("Parsing", 0, len(commands))
    try:
        with closing(_answers(Lowering(library, plan(commands)), commands, jobs, scheduler, meanwhile)) as answers:
            for index, answer in answers:
                results[index] = _failure(commands[index], answer) if isinstance(answer, WorkerError) else answer
                progress("Parsing", len(results), len(commands))
    except SetupError as error:
        raise Error(str(error)) from None
    if len(commands) >= _MANY_FILES:
        dismiss_spares()
    return [results[index] for index in range(len(commands))]


def _answers(
    lowering: Lowering,
    commands: Sequence[CompileCommand],
    jobs: int | None,
    scheduler: str | None,
    meanwhile: Callable[[], object] | None,
) -> Generator[tuple[int, Lowered | WorkerError], None, None]:
    if scheduler is None:
        return each_isolated(lowering, commands, jobs or available_cores(), meanwhile)
    from ownership.driver.cluster.parsing import each_on_cluster

    return each_on_cluster(lowering, commands, scheduler)


def _failure(command: CompileCommand, error: WorkerError) -> FailedFile:
    return FailedFile(command.file, f"the process that was parsing it {error}", error.hint)
