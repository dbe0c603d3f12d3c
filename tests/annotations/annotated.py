"""Read the annotations of a piece of source."""

from ownership.driver.pipeline import linked
from ownership.driver.settings import Settings, quiet
from ownership.spec.printer import format_signature


def program_of(folder, source, name="a.c", **settings):
    file = folder / name
    file.write_bytes(source if isinstance(source, bytes) else source.encode())
    whole = linked(Settings([file], jobs=1, **settings), quiet)
    assert not whole.coverage.files_failed
    return whole.program


def complaints_of(program):
    return [f"{each.at.line}:{each.at.column}: {each.message}" for each in program.annotated.complaints]


def words_of(program, name="f"):
    """Those of the result, and then of each parameter."""
    contract = program.annotated.contracts.get(name)
    terms = sorted((path.root, each) for path, each in contract.terms.items() if not path.steps) if contract else ()
    return {root: " ".join(said.word for said in each.said) for root, each in terms}


def signature_of(program, name="f"):
    return " ".join(format_signature(program.annotated.contracts[name].signature).split())
