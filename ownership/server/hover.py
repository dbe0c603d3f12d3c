"""Who owns the pointer, the member or the result under the cursor, and why."""

import re
from collections.abc import Iterator

from ownership.driver.pipeline import Analysis
from ownership.findings.causes import MOST_SUPPORT
from ownership.findings.code import Code
from ownership.infer.export.explanations import Explainer, Explanation
from ownership.ir.operations import Call, FunctionAddress, Member, Method
from ownership.ir.types import Field, Location, Type, TypeKind, plain_name
from ownership.ir.units import Function
from ownership.program.assumptions import parameters_of
from ownership.report.display import shown_path
from ownership.server.messages import Word
from ownership.spec.printer import format_declaration
from ownership.spec.vocabulary import RESULT


class Hovers:
    def __init__(self, analysis: Analysis, code: Code) -> None:
        self._inference, self._program, self._code = analysis.inference, analysis.program, code
        self._explainer = Explainer(analysis.inference)

    def on(self, word: Word) -> str:
        """Empty if no ownership is known to go with that word."""
        function = self._function_around(word)
        paragraphs: Iterator[str]
        if function and not word.is_selected and word.text in map(plain_name, function.variables):
            paragraphs = map(_paragraph, self._of_variable(function, word.text))
        elif word.is_called and (callee := self._callee(function, word)):
            paragraphs = self._of_function(callee)
        else:
            slots = self._explainer.slots_in(field) if (field := self._field(function, word)) else ()
            paragraphs = (_paragraph(self._explainer.of_slot(slot.find(), slot)) for slot in slots)
        return "\n\n".join(dict.fromkeys(paragraphs))

    def _function_around(self, word: Word) -> Function | None:
        """The first instance, if it is a template."""
        around = self._code.around(
            Location(word.file, word.line, len(f"{word.before}{word.text}{word.after}".encode()))
        )
        analysed = (self._program.functions[name] for name in self._inference.analysed)
        return next((each for each in analysed if each.at == around.at), None) if around else None

    def _of_variable(self, function: Function, name: str) -> Iterator[Explanation]:
        held = next(type_ for each, type_ in function.variables.items() if plain_name(each) == name)
        if name in (parameters := parameters_of(function)):
            yield from self._of_parameter(function.name, parameters.index(name), held)
        elif held.kind is not TypeKind.RECORD and (found := self._explainer.of_variable(function.name, name)):
            yield found

    def _of_parameter(self, name: str, position: int, held: Type) -> Iterator[Explanation]:
        if outputs := [each for each in self._explainer.outputs(name) if each.root == position]:
            yield self._explainer.of_output(name, outputs[0])
        elif held.is_data_pointer or self._explainer.moves(name, position):
            yield self._explainer.of_argument(name, position)

    def _of_function(self, name: str) -> Iterator[str]:
        body, declared = self._program.functions.get(name), self._program.declarations.get(name)
        returns = body.returns if body else declared and declared.returns
        parameters = body.parameter_types if body else declared.parameters if declared else ()
        if (returns and returns.is_data_pointer) or self._explainer.moves(name, RESULT.root):
            yield _paragraph(self._explainer.of_output(name, RESULT))
        for position, held in enumerate(parameters):
            yield from map(_paragraph, self._of_parameter(name, position, held))
        if signature := self._program.spec(name):
            yield f"Its spec: {format_declaration(signature)}"
        elif signature := self._inference.signatures.get(name):
            yield f"Inferred from its body: {format_declaration(self._program.titled(name, signature))}"

    def _callee(self, function: Function | None, word: Word) -> str | None:
        """The one that is called nearest to the word, or else the nearest that is defined or declared so."""
        calls = function.every(Call) if function else []
        called = [(each.at, each.callee.name) for each in calls if isinstance(each.callee, FunctionAddress | Method)]
        defined = [(each.at, name) for name, each in self._program.functions.items()]
        declared = [(Location("", 0, 0), name) for name in self._program.declarations]
        here = [each for each in defined if each[0][:2] == word[:2]]
        for candidates in (here, called, defined, declared):
            if named := [each for each in candidates if plain_name(each[1]).rpartition("::")[2] == word.text]:
                return min(named, key=lambda each: _distance(each[0], word))[1]
        return None

    def _field(self, function: Function | None, word: Word) -> Field | None:
        """A member that the function uses, a global, or a member of the record that was last named above the word."""
        if used := [each for each in (function.every(Member) if function else ()) if each.field.name == word.text]:
            return min(used, key=lambda each: _distance(each.at, word)).field
        globals_ = [name for name in self._program.globals if plain_name(name).rpartition("::")[2] == word.text]
        if globals_ and not word.is_selected:
            return Field("", min(globals_, key=lambda name: word.file not in name))
        above = b"\n".join(self._code.text(word.file).splitlines()[: word.line]).decode(errors="replace")
        last = {each[0]: each.start() for each in re.finditer(r"\w+", above)}
        records = [each.name for each in self._program.layout.records.values() if word.text in each.members]
        identifiers = {name: re.split("[@<]", name)[0].rpartition("::")[2] for name in records}
        return Field(max(records, key=lambda name: last.get(identifiers[name], -1)), word.text) if records else None


def _distance(at: Location, word: Word) -> tuple[bool, int, int]:
    return at.file != word.file, abs(at.line - word.line), abs(at.column - len(word.before))


def _paragraph(explanation: Explanation) -> str:
    places = (f"  {shown_path(each.at.file)}:{each.at.line}: {each.message}" for each in explanation.support)
    return "\n".join((explanation.statement, *list(places)[:MOST_SUPPORT]))
