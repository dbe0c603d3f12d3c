"""Write the drafts of a template's instances as one model, such as a user would write."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ownership.containers.classes import DraftedClass
from ownership.containers.code_index import base_type
from ownership.containers.drafting.evidence import Evidence
from ownership.containers.drafting.model import MethodDraft
from ownership.ir.models import CONSTRUCTOR, DESTRUCTOR
from ownership.ir.types import Type, plain_name
from ownership.program.layout import Layout
from ownership.spec.names import quote


class Line(NamedTuple):
    text: str
    evidence: Sequence[Evidence] = ()


def by_template(found: Sequence[DraftedClass]) -> dict[str, list[DraftedClass]]:
    grouped = defaultdict(list)
    for each in found:
        grouped[each.name].append(each)
    return grouped


def model_lines(instances: Sequence[DraftedClass], layout: Layout) -> Iterator[Line]:
    """A class for the template, and one for each that derives from it. Each has the methods of all instances."""
    first = instances[0]
    titles = {title: (each, holder) for each in reversed(instances) for holder, title in each.titles.items()}
    for title, (drafted, holder) in titles.items():
        if holder not in drafted.impl.holders:
            continue
        patterns, element = _patterns(holder, drafted.element)
        yield Line(f"class {quote(title)}{patterns} {{")
        yield Line(f"    {element}items[];")
        yield from _methods([draft for each in instances for draft in _drafts_of(each, title, layout)], "    ")
        yield Line("}")
    for title, (drafted, node) in titles.items():
        if node in drafted.impl.nodes:
            patterns, element = _patterns(first.impl.holders[0], first.element)
            if not title.startswith(f"{first.name}::"):
                patterns, element = _patterns(node, drafted.element)
            yield Line(f"class {quote(title)}{'' if title.startswith(f'{first.name}::') else patterns} : cursor {{")
            field = min(drafted.impl.element_fields)
            yield Line(f"    {element}{quote(field.name)};")
            drafts = (draft for each in instances for draft in _drafts_of(each, title, layout))
            yield from _methods([draft for draft in drafts if draft.name != field.name], "    ")
            yield Line("}")


def _drafts_of(drafted: DraftedClass, title: str, layout: Layout) -> Iterator[MethodDraft]:
    """The drafts for a class's own methods, and then for those that it inherits. Those that are called come first."""
    ordered = sorted(drafted.methods, key=lambda name: name not in drafted.called)
    drafts = [*(drafted.methods[name] for name in ordered if name not in drafted.private), *drafted.members.values()]
    for record in (record for record, known in drafted.titles.items() if known == title):
        for owner in layout.lineage(record):
            own = (draft for draft in drafts if draft.owner == owner)
            yield from (draft for draft in own if owner == record or draft.name != CONSTRUCTOR)


def _methods(drafts: list[MethodDraft], indent: str) -> Iterator[Line]:
    distinct: dict[object, MethodDraft] = {}
    for draft in drafts:
        distinct.setdefault((draft.name, *(sort for sort, _ in draft.formals)), draft)
    overloads = Counter((draft.name, len(draft.formals)) for draft in distinct.values())
    names = list(dict.fromkeys(draft.name for draft in drafts))

    def order(draft: MethodDraft) -> tuple[object, ...]:
        """The first overload that fits is used, so the narrowest comes first."""
        sorts = [sort for sort, _ in draft.formals]
        return names.index(draft.name), sorts.count(""), sorts.count("pointer"), -sorts.count("self &&")

    for draft in sorted(distinct.values(), key=order):
        if draft.problem:
            yield Line(f"{indent}// It has no model, so the elements escape where it is called.", draft.evidence)
        elif draft.body or draft.name != DESTRUCTOR:
            yield Line(indent + draft.text(sorts=overloads[draft.name, len(draft.formals)] > 1), draft.evidence)


def _patterns(record: str, element: Type) -> tuple[str, str]:
    """A template's parameters up to the one that its elements are made of, and how their declaration starts."""
    pointee = base_type(element)
    name = plain_name(pointee.record) or _bare(pointee.spelling)
    depth = _depth(element)
    arguments = _arguments(plain_name(record))
    matching = [position for position, each in enumerate(arguments) if name.endswith(_bare(each))]
    if not matching:
        return "", f"{quote(name.split()[-1]).strip('`') if pointee.record else 'char'} {'*' * depth}"
    before = ["K"] if matching[-1] == 1 else [f"T{number + 1}" for number in range(matching[-1])]
    stars = depth - arguments[matching[-1]].rpartition(">")[2].count("*")
    return f"<{', '.join([*before, 'T'])}>", f"T {'*' * stars}"


def _depth(type_: Type) -> int:
    return 1 + _depth(type_.target) if type_.target else 0


def _bare(spelling: str) -> str:
    return re.sub(r"^const |(\s|\*|const)+$", "", spelling)


def _arguments(record: str) -> list[str]:
    """The arguments of a template's instance, as its name spells them."""
    found, depth = [""], 0
    for character in record.partition("<")[2][:-1]:
        depth += (character in "<(") - (character in ">)")
        if character == "," and not depth:
            found.append("")
        else:
            found[-1] += character
    return [each.strip() for each in found if each]
