"""A warning's rank does not depend on which kinds are enabled."""

from collections import defaultdict

import pytest
from small.claims import check_all
from small.generator import generate
from small.program import batches

from ownership import Kind

PROGRAMS = 100
KINDS = [Kind.LEAK, Kind.DOUBLE_FREE, Kind.USE_AFTER_FREE, Kind.NULL_DEREFERENCE]


@pytest.fixture(scope="module")
def check(tmp_path_factory):
    """Gives the warnings of each program, under some options."""
    folder, made = tmp_path_factory.mktemp("enable"), list(batches(list(map(generate, range(PROGRAMS))), PROGRAMS))

    def check(**options):
        found = (zip(batch.programs, check_all(batch, folder, **options), strict=True) for batch in made)
        return {program: claims for pairs in found for program, claims in pairs}

    return check


@pytest.fixture(scope="module")
def full(check):
    return check()


def ranks_by_place(claims, kind):
    """Several objects may leak at one place, so a place has a set of ranks."""
    ranks = defaultdict(set)
    for claim in claims:
        if claim.kind is kind:
            ranks[claim.line, claim.column].add(str(claim.rank))
    return ranks


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_is_ranked_alike_alone_and_with_the_others(check, full, kind):
    """A kind may have further warnings when alone, since one defect draws one warning in a full run."""
    assert any(ranks_by_place(claims, kind) for claims in full.values()), "the programs draw no such warning"
    differences = defaultdict(list)
    for program, claims in check(enable=kind).items():
        alone = ranks_by_place(claims, kind)
        for place, ranks in ranks_by_place(full[program], kind).items():
            if alone[place] != ranks:
                said = f"{sorted(ranks)} in a full run, and {sorted(alone[place]) or 'missing'} alone"
                differences[program].append(f"seed {program.seed}, line {place[0]}: {said}")
    if differences:
        shortest = min(differences, key=lambda program: len(program.lines))
        lines = [line for lines in differences.values() for line in lines]
        pytest.fail("\n".join([*lines, "", f"seed {shortest.seed}:", shortest.listing()]), pytrace=False)
