"""Check that nothing is written through a pointer that is annotated as `observer`.

The object may be changed by its owner, so this follows the pointer through registers, and not the value along paths.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ownership.findings.warning import Kind, Note, Warning
from ownership.ir import operations as ir
from ownership.ir.flow import Flow
from ownership.ir.types import Field, Location, TypeKind, plain_name
from ownership.ir.units import Function
from ownership.program.link import Program
from ownership.program.targets import Place, place_of, places
from ownership.spec.annotations.words import Word
from ownership.spec.vocabulary import RESULT, Overwrite, Path, Quality, State, Take, Trait
from ownership.symbolic.contracts.faults import declaration
from ownership.symbolic.contracts.members import Members


class _View(NamedTuple):
    """An observer: how a warning names it, and the notes that say why it is one."""

    subject: str
    notes: tuple[Note, ...] = ()


class _Write(NamedTuple):
    at: Location
    view: _View
    callee: str = ""


_Views = dict[ir.Operand, _View]
"""The registers that may hold an observer, or point into what one points to."""


class Observers:
    def __init__(self, program: Program, members: Members) -> None:
        self._program = program
        self._members = members
        self._writes_through: dict[tuple[str, int], bool] = {}
        self._results = {name: view for name in program.declarations if (view := self._result_of(name))}

    def warnings(self) -> Iterator[Warning]:
        program = self._program
        is_common = bool(self._results) or Trait.READONLY in self._members.present
        for name, function in program.functions.items():
            entering = self._parameters(function)
            if (is_common or entering) and not function.system and not program.spec(name):
                yield from (_warning(function, write) for write in self._writes(function, entering, sources=True))

    def _parameters(self, function: Function) -> _Views:
        contract = self._program.contract(function.name)
        marked = dict(contract.marked(Word.OBSERVER)) if contract else {}
        subjects = {position: f"'{plain_name(name)}'" for position, name in enumerate(function.parameters)}
        return {
            function.parameters[position]: _View(subjects[position], (declaration(subjects[position], said),))
            for position, said in marked.items()
            if position in subjects
        }

    def _result_of(self, name: str) -> _View | None:
        contract, spec = self._program.contract(name), self._program.spec(name)
        subject = f"the result of '{plain_name(name)}'"
        if said := contract and contract.on(RESULT).find(Word.OBSERVER):
            return _View(subject, (declaration(subject, said),))
        is_readonly = spec and any(State(RESULT, (Quality.READONLY,)) in outcome.states for outcome in spec.outcomes)
        return _View(subject) if is_readonly else None

    def _writes(self, function: Function, entering: _Views, sources: bool) -> list[_Write]:
        """The writes through the observers in `entering`. With `sources`, results and members can be observers too."""
        flow, known = Flow(function), places(function)
        before: dict[int, _Views] = {0: entering}
        found: dict[tuple[Location, str], _Write] = {}
        pending = [0]
        while pending:
            views = dict(before[number := pending.pop()])
            for step in function.blocks[number].operations:
                found |= {(write.at, write.view.subject): write for write in self._written_by(function, step, views)}
                made = self._source(step, known) if sources else None
                made = made or next(filter(None, map(views.get, _derived_from(step))), None)
                if (result := ir.result_of(step)) is not None and made:
                    views[result] = made
                elif result is not None:
                    views.pop(result, None)
            for successor in flow.successors[number]:
                if successor not in before or not views.keys() <= before[successor].keys():
                    before[successor] = views | before.get(successor, {})
                    pending.append(successor)
        return list(found.values())

    def _source(self, step: ir.Operation, known: dict[ir.Operand, Place]) -> _View | None:
        if isinstance(step, ir.Call) and isinstance(step.callee, (ir.FunctionAddress, ir.Method)):
            return self._results.get(step.callee.name)
        place = place_of(step.address, known) if isinstance(step, ir.Load) else None
        member = Field("", place.name) if isinstance(place, ir.Global) else place
        if isinstance(member, Field) and self._members.has(member, Trait.READONLY):
            return _View(f"'{plain_name(member.name)}'", self._members.why(member, Trait.READONLY))
        return None

    def _written_by(self, function: Function, step: ir.Operation, views: _Views) -> Iterator[_Write]:
        match step:
            case ir.Store(address=target) | ir.Copy(target=target) if target in views:
                yield _Write(step.at, views[target])
            case ir.Call(callee=ir.FunctionAddress(name)):
                for position, argument in enumerate(step.arguments):
                    if argument.value in views and self._changes(name, position):
                        yield _Write(step.at, views[argument.value], plain_name(name))

    def _changes(self, name: str, position: int) -> bool:
        """Whether a callee writes through a parameter. To release an observer is for inference to report."""
        program, key = self._program, (name, position)
        if (contract := program.contract(name)) and (said := contract.on(Path(position)).find(Word.OUT, Word.OBSERVER)):
            return said.word is Word.OUT and not contract.on(Path(position)).find(Word.ONLY)
        if name in program.functions and not program.spec(name):
            if key not in self._writes_through:
                body, self._writes_through[key] = program.functions[name], False
                entering: _Views = dict.fromkeys(body.parameters[position : position + 1], _View(""))
                self._writes_through[key] = bool(self._writes(body, entering, sources=False))
            return self._writes_through[key]
        return self._fills_buffer(name, position)

    def _fills_buffer(self, name: str, position: int) -> bool:
        """Whether a library function writes to a buffer. One with a spec is trusted to say `const` if it does not."""
        spec, declared = self._program.written(name), self._program.declarations.get(name)
        target = declared.parameters[position].target if declared and position < len(declared.parameters) else None
        if spec is None or target is None or target.const or target.kind not in (TypeKind.NUMBER, TypeKind.VOID):
            return False
        effects = [effect for outcome in spec.outcomes for effect in outcome.effects]
        if target.kind is TypeKind.VOID:
            return any(isinstance(effect, Overwrite) and effect.target == Path(position) for effect in effects)
        return not any(isinstance(effect, Take) and effect.path == Path(position) for effect in effects)


def _derived_from(step: ir.Operation) -> tuple[ir.Operand, ...]:
    match step:
        case ir.Assign(source=source) | ir.Member(base=source) | ir.Offset(base=source):
            return (source,)
    return ()


def _warning(function: Function, write: _Write) -> Warning:
    writer = f"'{write.callee}' writes" if write.callee else "this writes"
    note = Note(write.at, f"{writer} through {write.view.subject}, which is only an observer")
    return Warning(
        kind=Kind.ANNOTATION,
        message=note.message,
        at=note.at,
        function=function.name,
        violations=(note,),
        path=write.view.notes,
    )
