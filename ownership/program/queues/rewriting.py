"""Replace the stores that join and part nodes, and drop those that only keep the back pointers in order."""

from msgspec.structs import replace

from ownership.ir.operations import Branch, Change, Items, Operand, Operation
from ownership.ir.types import Type, TypeKind
from ownership.program.link import Program
from ownership.program.queues import backwards, sharing
from ownership.program.queues.body import Body, Site
from ownership.program.queues.pruning import prune
from ownership.program.queues.records import Lists, discover


def rewrite_lists(program: Program) -> None:
    bodies = [Body(program, each) for each in (*program.functions.values(), *program.initialisers)]
    lists = discover(program.layout, bodies)
    if not lists.links:
        return
    program.layout.list_links, program.layout.list_heads = lists.links, lists.heads
    program.layout.listed = {*lists.links, *lists.heads, *lists.back}
    sharing.part_heads(program.layout, lists)
    for body in bodies:
        if _Rewriter(lists, body).run():
            prune(body.function)
        if backwards.mirror(lists, Body(program, body.function)):
            prune(body.function)


class _Rewriter:
    def __init__(self, lists: Lists, body: Body) -> None:
        self._lists = lists
        self._body = body
        self._edits: dict[tuple[int, int], list[Operation]] = {}

    def run(self) -> bool:
        """Says whether anything changed."""
        sites = list(self._body.stores())
        for site in sites:
            self._insertion(site)
        for site in sites:
            if site[:2] not in self._edits:
                self._other(site)
        for number, block in enumerate(self._body.function.blocks):
            edited = (self._edits.get((number, position), [each]) for position, each in enumerate(block.operations))
            block.operations = [each for operations in edited for each in operations]
            if isinstance(block.terminator, Branch):
                block.terminator = self._end_test(block.terminator)
        return bool(self._edits)

    def _insertion(self, site: Site) -> None:
        lists, body, store = self._lists, self._body, site.store
        earlier = lists.preparation(body, site)
        if earlier is None or body.field(earlier.store.address) not in lists.links:
            return
        link, inherited = earlier.store.address, body.source(earlier.store.source)
        self._edits[earlier[:2]] = []
        edits = self._edits[site[:2]] = self._relink(site, Change.LINK, link, store.source)
        replaces = body.field(inherited) == body.field(link) and lists.through_back(body, store.address)
        if replaces and (old := body.node(inherited)):
            edits[:0] = self._relink(site, Change.UNLINK, link, old)

    def _other(self, site: Site) -> None:
        lists, body, store = self._lists, self._body, site.store
        place, origin = body.field(store.address), body.source(store.source)
        through_back = lists.through_back(body, store.address)
        if place in lists.back:
            self._edits[site[:2]] = []
        elif not (through_back or lists.is_place(place)):
            return
        elif isinstance(store.source, int) and self._follows_unlinking(site):
            self._edits[site[:2]] = []  # a stale link is cleared or poisoned
        elif lists.is_ring_head(body, store.source):
            self._edits[site[:2]] = [replace(store, source=0)]
        elif origin and body.field(origin) in lists.links and (node := body.node(origin)):
            known = body.found_equal(node, site.block) or node
            self._edits[site[:2]] = self._relink(site, Change.UNLINK, origin, known)
        elif origin and through_back and body.field(origin) in lists.heads:  # a whole list is appended
            self._edits[site[:2]] = self._relink(site, Change.LINK, origin, store.source)

    def _follows_unlinking(self, site: Site) -> bool:
        body = self._body
        edits = (each for earlier in body.before(site) for each in self._edits.get(earlier[:2], ()))
        unlinked = (each.items for each in edits if isinstance(each, Items) and each.change is Change.UNLINK)
        return any(body.is_same(link, site.store.address) for link in unlinked)

    def _relink(self, site: Site, change: Change, link: Operand, node: Operand) -> list[Operation]:
        """The operation, and before it whatever gives the address of the list's head, if the store names that."""
        lists, body, address = self._lists, self._body, site.store.address
        operation = Items(site.store.at, None, change, link, Type(TypeKind.VOID, "void"), (node,))
        if body.field(address) in lists.heads:
            return [replace(operation, operands=(node, address))]
        end, first = body.member(body.source(address)), lists.through_back(body, address)
        if end and first and first in lists.heads:
            head = replace(end, result=f"{end.result}.first", field=first)
            return [head, replace(operation, operands=(node, head.result))]
        return [operation]

    def _end_test(self, test: Branch) -> Branch:
        """A ring ends where it comes back to its head, which is now null."""
        for node, end in ((test.left, test.right), (test.right, test.left)):
            held = self._body.pointee(node)
            is_node = held is not None and held.record in self._lists.forward.values()
            if is_node and self._lists.is_ring_head(self._body, end):
                return replace(test, left=node, right=0)
        return test
