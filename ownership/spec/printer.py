"""Values to text that parses back to the same values."""

from collections.abc import Iterator, Sequence
from collections.abc import Set as AbstractSet

from msgspec.structs import replace

from ownership.spec import libraries
from ownership.spec.loader import shipped_with
from ownership.spec.mentions import containers_in, families_in, variables_in
from ownership.spec.names import TYPE_KEYWORDS, is_program_wide, quote
from ownership.spec.shorthand import abbreviate, borrower
from ownership.spec.syntax import VERSION
from ownership.spec.vocabulary import (
    Container,
    Family,
    Fields,
    Member,
    Outcome,
    Path,
    Signature,
    Specs,
    SpecType,
    Topic,
)
from ownership.spec.write_behaviour import BehaviourWriter
from ownership.spec.write_types import TypeWriter, variable_name

_WIDTH = 120
_INDENT = "    "


def format_type(type: SpecType) -> str:
    return TypeWriter(variables_in(type)).declaration(type)


def format_signature(signature: Signature) -> str:
    """One declaration, on several lines if it is long or has several outcomes."""
    return _signature(signature, variables_in(signature))


def format_alone(value: Signature | Container | Fields | Family, specs: Specs) -> str:
    """One declaration, after those that it needs in a file of its own, beside the files that `specs` came from."""
    if isinstance(value, (Container, Family)):
        return format_declaration(value)
    variables = variables_in(value)
    declared = [variable_name(name) for name in sorted(variables) if not is_program_wide(name)]
    needed = [f"type {', '.join(declared)};"] if declared else []
    for name, arity in sorted(containers_in(value)):
        if not any(place.topic is Topic.CONTAINER and place.name == name for place in specs.places):
            needed.append(format_declaration(specs.containers.get(name) or _bare(name, arity)))
    return "\n".join(filter(None, (" ".join(needed), format_declaration(value))))


def format_declaration(value: Signature | Container | Fields | Family) -> str:
    """By itself, without the names that it needs."""
    match value:
        case Signature():
            return format_signature(value)
        case Container():
            return _container(value, variables_in(value))
        case Fields():
            return _fields(value, variables_in(value))
    return _family(value)


def format_preamble(variables: AbstractSet[str]) -> str:
    """What a file that uses these variables starts with."""
    declared = [variable_name(name) for name in sorted(variables) if not is_program_wide(name)]
    return f"version {VERSION};" + (f"\ntype {', '.join(declared)};" if declared else "")


def format_specs(specs: Specs) -> str:
    """A file that stands alone: it also declares the families and containers that `specs` use but lack."""
    specs = _completed(specs)
    variables = variables_in([*specs.signatures.values(), *specs.containers.values(), *specs.fields.values()])
    overloaded = {each.name for key, each in specs.signatures.items() if key != each.name}
    functions: dict[bool, list[str]] = {False: [], True: []}
    for each in specs.signatures.values():
        functions[each.name in specs.inferred].append(_signature(each, variables, each.name in overloaded))
    paragraphs = [
        [format_preamble(variables)],
        [_family(family) for family in specs.families.values()],
        [_container(container, variables) for container in specs.containers.values()],
        [_fields(fields, variables) for fields in specs.fields.values()],
        functions[False],
        ["inferred;"] if functions[True] else [],
        functions[True],
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"


def _completed(specs: Specs) -> Specs:
    """A shipped declaration is copied, since a bare one would replace it when the file is loaded."""
    users = [*specs.signatures.values(), *specs.fields.values()]
    containers, families = dict(specs.containers), dict(specs.families)
    while missing := sorted(
        (name, arity) for name, arity in containers_in([*users, *containers.values()]) if name not in containers
    ):
        name, arity = missing[0]
        containers[name] = _declaring(name).containers.get(name) or _bare(name, arity)
    for name in sorted(families_in(users) - families.keys()):
        families[name] = _declaring(name).families.get(name) or Family(name)
    return replace(specs, containers=containers, families=families)


def _declaring(name: str) -> Specs:
    return shipped_with(libraries.with_types({name}))


def _bare(name: str, arity: int) -> Container:
    return Container(name, tuple(f"T{n + 1}" for n in range(arity)))


def _family(family: Family) -> str:
    states = f" states({', '.join(map(quote, family.states))})" if family.states else ""
    standard = f" standard({family.standard})" * (family.standard >= 0)
    traits = " resource" * family.resource + " counted" * family.counted + " floating" * family.floating
    return f"family {quote(family.name)}{traits}{standard}{states};"


def _container(container: Container, variables: AbstractSet[str]) -> str:
    head = f"container {quote(container.name, TYPE_KEYWORDS)}"
    if container.variables:
        head += f"<{', '.join(map(variable_name, container.variables))}>"
    types = TypeWriter(variables | set(container.variables))
    body = [types.declaration(member.type, quote(member.name)) for member in container.members]
    body += [f"destroyer({variable_name(variable)})" for variable in container.destroyed]
    return f"{head} {_block(body, '', len(head))};" if body else f"{head};"


def _fields(fields: Fields, variables: AbstractSet[str]) -> str:
    head = " ".join(["fields", *([quote(fields.name)] if fields.name else []), *["union"] * fields.union])
    return f"{head} {_block([_member(each, TypeWriter(variables)) for each in fields.members], '', len(head))};"


def _member(member: Member, types: TypeWriter) -> str:
    declared = types.declaration(member.type, quote(member.name), member.mode) + "[]" * member.array
    return f"{declared} : {', '.join(member.traits)}" if member.traits else declared


def _signature(signature: Signature, variables: AbstractSet[str], overloaded: bool = False) -> str:
    name = quote(signature.name)
    if overloaded and "::" not in name:  # only a qualified name may be declared twice
        name = f"::{name}" if name == signature.name and name[0] != "$" else quote(f"::{signature.name}")
    if signature == borrower(signature.name):
        return f"borrows {name};"
    written, parameter_modes, result_mode = abbreviate(signature)
    types = TypeWriter(variables)
    parameters = [
        types.declaration(parameter.type, parameter.name and quote(parameter.name), mode)
        for parameter, mode in zip(written.parameters, parameter_modes, strict=True)
    ]
    rest = ["unknown ..." if written.rest_escapes else "..."] * written.variadic
    prototype = types.prototype(written.result, name, parameters + rest, result_mode)
    head = prototype if written.outcomes else f"noreturn {prototype}"
    parts = list(_parts(written, BehaviourWriter(types, [parameter.name for parameter in written.parameters])))
    line = " ".join([head, *parts])
    if len(written.outcomes) > 1 or len(line) >= _WIDTH or "\n" in line:
        line = f"\n{_INDENT}".join([head, *parts])
    ends_in_block = len(written.outcomes) > 1 or any(map(_needs_block, written.outcomes))
    return line if ends_in_block else f"{line};"


def _parts(signature: Signature, writer: BehaviourWriter) -> Iterator[str]:
    """What follows the prototype."""
    clauses = list(map(writer.clause, signature.where))
    if signature.format:
        clauses.append(f"format({quote(signature.format[0])}, {writer.source(Path(signature.format[1]))})")
    if clauses:
        yield f"where {{ {', '.join(clauses)} }}"
    if signature.requires:
        yield f"requires ({' && '.join(map(writer.requirement, signature.requires))})"
    several = len(signature.outcomes) > 1
    for outcome in signature.outcomes:
        word = "if" if outcome.special else "when"
        guard = f"{word} ({' && '.join(map(writer.test, outcome.guard))})" if outcome.guard or several else ""
        if outcome.throws:
            guard = f"throws {guard}" if outcome.guard else "throws"
        if several or _needs_block(outcome):
            statements = [*map(writer.effect, outcome.effects), *map(writer.state, outcome.states)]
            statements += map(writer.loan, outcome.loans)
            statements += ["call_back"] * outcome.calls_back
            yield f"{guard} {_block(statements, _INDENT, len(guard))}".lstrip()
        elif guard:
            yield guard


def _needs_block(outcome: Outcome) -> bool:
    return bool(outcome.effects or outcome.states or outcome.loans or outcome.calls_back or outcome.throws)


def _block(statements: Sequence[str], indent: str, column: int) -> str:
    line = "{ " + "".join(f"{statement}; " for statement in statements) + "}"
    if len(indent) + column + len(line) < _WIDTH or not statements:
        return line
    return "{\n" + "".join(f"{indent}{_INDENT}{statement};\n" for statement in statements) + indent + "}"
