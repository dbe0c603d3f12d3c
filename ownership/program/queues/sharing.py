"""One type of head may start lists that run through different links, of which only one owns."""

from msgspec.structs import replace

from ownership.program.layout import Layout
from ownership.program.queues.records import Lists


def part_heads(layout: Layout, lists: Lists) -> None:
    """Each object of such a type chooses for itself whether it owns, as those of a modelled class do."""
    for head, links in lists.heads.items():
        if len(links) > 1:
            layout.records[head.record] = replace(layout.records[head.record], template=head.record)
    layout.part.cache_clear()
    layout.template.cache_clear()
