"""Lower files on a cluster. Each worker does so in a process of its own, as this machine would."""

from collections.abc import Generator, Sequence

from ownership.driver.cluster.connection import TaskKillsWorkersError, connected
from ownership.driver.worker import Lowered, Lowering
from ownership.frontend.commands import CompileCommand
from ownership.isolation.calls import isolated
from ownership.isolation.errors import WorkerError


def each_on_cluster(
    lowering: Lowering, commands: Sequence[CompileCommand], address: str
) -> Generator[tuple[int, Lowered | WorkerError], None, None]:
    """Each command's index with its answer, as they come."""
    with connected(address) as cluster:
        shared = cluster.share(lowering)
        waiting = {cluster.submit(_lowered, shared, each): index for index, each in enumerate(commands)}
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
