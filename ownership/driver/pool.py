"""Lower files in worker processes, even one file, so that a crash or a hang in libclang costs only that file."""

from collections.abc import Callable, Sequence
from contextlib import closing

from ownership import used
from ownership.driver.errors import Error
from ownership.driver.settings import Progress, Settings, available_cores
from ownership.driver.worker import Lowered, Lowering, Models
from ownership.findings.result import FailedFile
from ownership.frontend.commands import CompileCommand
from ownership.frontend.preambles.planning import plan
from ownership.isolation.calls import dismiss_spares, each_isolated, start_spares
from ownership.isolation.errors import SetupError, WorkerError

_MANY_FILES = 50  # after which a worker holds too much memory to be kept as a spare


def start_early(count: int, settings: Settings) -> None:
    """For so many files. A worker takes as long to start as the specs take to read."""
    if settings.scheduler is None:
        start_spares(min(count, settings.cores), "ownership.frontend.unit")


def lower_all(
    commands: Sequence[CompileCommand],
    models: Models,
    jobs: int | None,
    progress: Progress,
    scheduler: str | None = None,
    meanwhile: Callable[[], object] | None = None,
) -> list[Lowered]:
    """The results are in the order of the commands. `meanwhile` may run while this process would only wait."""
    results: dict[int, Lowered] = {}
    progress("Parsing", 0, len(commands))
    lowering = Lowering(models, plan(commands))
    if scheduler is None:
        answers = each_isolated(lowering, commands, jobs or available_cores(), meanwhile)
    else:
        from ownership.driver.cluster.parsing import each_on_cluster

        answers = each_on_cluster(lowering, commands, scheduler)
    try:
        with closing(answers):
            for index, answer in answers:
                if isinstance(answer, WorkerError):
                    answer = FailedFile(commands[index].file, f"the process that was parsing it {answer}", answer.hint)
                used.add([answer.file] if isinstance(answer, FailedFile) else answer.read)
                results[index] = answer
                progress("Parsing", len(results), len(commands))
    except SetupError as error:
        raise Error(str(error)) from None
    if len(commands) >= _MANY_FILES:
        dismiss_spares()
    return [results[index] for index in range(len(commands))]
