"""Lower source files to IR on a cluster. Each worker runs Clang in an isolated process, as a local run does."""

from collections.abc import Generator, Sequence

from ownership.driver.cluster.connection import TaskKillsWorkersError, connected
from ownership.driver.worker import Lowered, Lowering
from ownership.frontend.commands import CompileCommand
from ownership.isolation.calls import isolated
from ownership.isolation.errors import WorkerError


def each_on_cluster(
    lowering: Lowering, commands: Sequence[CompileCommand], address: str
) -> Generator[tuple[int, Lowered | WorkerError], None, None]:
    """Yield each command's index with its result, in the order in which they finish."""
    with connected(address) as cluster:
        shared = cluster.share(lowering)
        waiting = {cluster.submit(_lowered, shared, command): index for index, command in enumerate(commands)}
        while waiting:
            for future in cluster.finished(waiting):
                try:
                    answer = cluster.result(future)
                except TaskKillsWorkersError:
                    answer = WorkerError("died on several workers", "look at their logs")
                yield waiting.pop(future), answer


def _lowered(lowering: Lowering, command: CompileCommand) -> Lowered | WorkerError:
    try:
        return isolated(lowering, command)
    except WorkerError as error:
        return error
