"""Which members are the heads and the links of intrusive lists."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from ownership.ir.operations import Global, Local, Operand
from ownership.ir.types import Field, Record, Type
from ownership.program.layout import Layout
from ownership.program.queues.body import Body, Site


@dataclass
class Lists:
    """A head and a link look alike: a pointer to a node, and perhaps one that leads back. Only their use differs."""

    forward: dict[Field, str] = field(default_factory=dict)  # with the record of the nodes
    back: dict[Field, Field] = field(default_factory=dict)  # with the forward pointer beside it
    rings: set[str] = field(default_factory=set)  # of lists whose head stands in for null at both ends
    links: set[Field] = field(default_factory=set)
    heads: dict[Field, set[Field]] = field(default_factory=dict)  # with the links that follow

    def is_place(self, member: Field | None) -> bool:
        return member in self.links or member in self.heads

    def through_back(self, body: Body, address: Operand) -> Field | None:
        """For `*x->back`, the forward pointer beside that back pointer."""
        member = body.field(body.source(address))
        return self.back.get(member) if member else None

    def is_ring_head(self, body: Body, operand: Operand) -> bool:
        return (held := body.pointee(operand)) is not None and held.record in self.rings

    def preparation(self, body: Body, site: Site) -> Site | None:
        """If a store puts a node on a list, the earlier one that gave the node its successor."""
        store = site.store
        through_back = self.through_back(body, store.address)
        if not (through_back or body.field(store.address) in self.forward):
            return None
        for earlier in body.before(site):
            address, successor = earlier.store.address, earlier.store.source
            link = body.field(address)
            if link and link in self.forward and body.is_same(body.node(address), store.source):
                fits = through_back or link.record in self.rings or body.is_same(body.source(successor), store.address)
                return earlier if fits else None
        return None


def candidates(layout: Layout) -> Lists:
    """What the types allow, but for rings."""
    lists = Lists()
    for record in layout.records.values():
        if record.union or record.template or layout.container(record.name):
            continue
        members = [(Field(record.name, name), held) for name, held in record.members.items()]
        for position, (member, held) in enumerate(members):
            node = held.target.record if held.is_data_pointer and held.target else ""
            following = [each for each in members[position + 1 : position + 2] if each[1].is_data_pointer]
            backs = [each for each, kind in following if _points_to(kind.target, node)]
            is_whole = len(members) == 1 + len(backs) and node != record.name
            if node and (is_whole or (backs and node == record.name)):
                lists.forward[member] = node
                lists.back.update(dict.fromkeys(backs, member))
    return lists


def discover(layout: Layout, bodies: Iterable[Body]) -> Lists:
    """Keep the candidates that some function uses as a list, and of which the heads are known."""
    lists, sites = candidates(layout), [(body, site) for body in bodies for site in body.stores()]
    for body, site in sites:
        _note_ring(lists, layout, body, site)
    followers: dict[Field, set[Field]] = defaultdict(set)
    strays = set()
    for body, site in sites:
        address, source = site.store.address, site.store.source
        member, through_back = body.field(address), lists.through_back(body, address)
        place = through_back or member
        if place and (earlier := lists.preparation(body, site)) and (link := body.field(earlier.store.address)):
            lists.links.add(link)
            followers[place].add(link)
        elif through_back and through_back == body.field(body.source(source)) and body.node(body.source(source)):
            lists.links.add(through_back)
        elif member in lists.back and member and member.record not in lists.rings and _is_stray(lists, body, source):
            strays.add(lists.back[member])
    heads = _heads(lists, followers)
    lists.links = {link for links in heads.values() for link in links} - strays
    nodes = {lists.forward[link] for link in lists.links}
    lists.heads = {
        head: links for head, links in heads.items() if lists.forward[head] in nodes and links <= lists.links
    }
    lists.back = {back: forward for back, forward in lists.back.items() if lists.is_place(forward)}
    return lists


def _is_stray(lists: Lists, body: Body, address: Operand) -> bool:
    """Whether a back pointer is given the address of a plain pointer, which makes that a head that is not followed."""
    member = body.field(address)
    return isinstance(address, (Global, Local)) or (member is not None and member not in lists.forward)


def _heads(lists: Lists, followers: dict[Field, set[Field]]) -> dict[Field, set[Field]]:
    """Each head with the links that follow it. Where nothing is seen to go in, the node's only link must."""
    heads = {place: links for place, links in followers.items() if place not in lists.links}
    filled = {link for links in heads.values() for link in links}
    for member, node in lists.forward.items():
        links = {link for link in lists.links if lists.forward[link] == node}
        if not links or member.record == node or member in lists.links or member in heads:
            continue
        if member in lists.back.values() or not links <= filled:  # otherwise a lone pointer is more likely a cursor
            heads[member] = links if len(links) == 1 else set()
    return heads


def _note_ring(lists: Lists, layout: Layout, body: Body, site: Site) -> None:
    """The address of a pair of pointers is stored as if it were a node, in itself or in a pair like it."""
    member = body.field(site.store.address)
    holder = layout.records.get(member.record) if member else None
    if holder is None or not (node := _pair_of(holder)):
        return
    stored = body.pointee(site.store.source)
    head = layout.records.get(stored.record) if stored else None
    if head and _pair_of(head) == node:
        for record in (head, holder):
            forward, back = (Field(record.name, name) for name in record.members)
            lists.forward[forward], lists.back[back] = node, forward
            lists.rings.add(record.name)


def _pair_of(record: Record) -> str:
    """The other record that both of a record's two members point to."""
    targets = {held.target.record if held.target and held.is_data_pointer else "" for held in record.members.values()}
    is_pair = len(record.members) == 2 and len(targets) == 1 and not record.union and record.name not in targets
    return targets.pop() if is_pair else ""


def _points_to(held: Type | None, record: str) -> bool:
    return held is not None and held.is_data_pointer and held.target is not None and held.target.record == record
