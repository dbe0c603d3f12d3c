"""From translation units to a program that is ready to analyse."""

from ownership.ir.operations import Remark
from ownership.ir.simplify import simplify
from ownership.ir.units import Function, Unit
from ownership.program.adoption import mark_self_deleting
from ownership.program.annotations import annotate
from ownership.program.constants import fold_zero_copies
from ownership.program.conventions import apply_conventions
from ownership.program.copies import expand_pointer_copies
from ownership.program.erasing import assume_found
from ownership.program.exceptions import lower_exceptions
from ownership.program.fatal import end_fatal_calls
from ownership.program.formats import expand_formats
from ownership.program.hooks import resolve_hooks
from ownership.program.inheritance import find_bases, free_as_derived
from ownership.program.inlining import inline_helpers
from ownership.program.keys import mark_new_keys
from ownership.program.link import Program, link
from ownership.program.queues.rewriting import rewrite_lists
from ownership.program.sentinels import fold_sentinels
from ownership.program.sequels import link_sequels
from ownership.program.tails import find_tails
from ownership.program.variadics import expand_variadics
from ownership.spec.vocabulary import Specs


def assemble(units: list[Unit], specs: Specs, implicit_annotations: bool = False) -> Program:
    """Link the units, and then finish what no one of them could know. Their functions are changed in place."""
    program = link(units, specs)
    annotate(program, units, implicit_annotations)
    resolve_hooks(program)
    apply_conventions(program)
    expand_formats(program)
    mark_self_deleting(program)
    expand_variadics(program)
    link_sequels(program)
    expand_pointer_copies(program)
    lower_exceptions(program)
    end_fatal_calls(program)
    return program


def prepare(program: Program) -> Program:
    """Rewrite a program for inference. It then keeps track of ownership, but no longer of every value."""
    for function in (*program.functions.values(), *program.initialisers):
        _drop_remarks(function)
        assume_found(function)
    fold_zero_copies(program)
    find_bases(program)
    free_as_derived(program)
    rewrite_lists(program)
    find_tails(program)
    fold_sentinels(program)
    mark_new_keys(program)
    inline_helpers(program)
    return program


def _drop_remarks(function: Function) -> None:
    if function.every(Remark):
        for block in function.blocks:
            block.operations = [each for each in block.operations if not isinstance(each, Remark)]
        function.blocks = simplify(function.blocks)
