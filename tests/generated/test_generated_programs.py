"""The checker against AddressSanitizer, on generated programs.

To try other programs, or more of them:

    GENERATED_SEED=1000 GENERATED_PROGRAMS=200 GENERATED_MUTANTS=20 pytest tests/generated

Program number n has the seed GENERATED_SEED + n, so one that fails can be run alone with GENERATED_PROGRAMS=1.
"""

import functools
import os
from collections import Counter
from random import Random

import pytest
import sanitizer
from generator import c, cpp

import ownership
from ownership import Kind, Rank
from ownership.findings.selection import is_shown

FIRST_SEED = int(os.environ.get("GENERATED_SEED", "0"))
PROGRAMS = int(os.environ.get("GENERATED_PROGRAMS", "10"))
MUTANTS = int(os.environ.get("GENERATED_MUTANTS", "6"))  # of each program
BATCH = 10
LANGUAGES = {"c": c.generate, "cpp": cpp.generate}

SEEDS = range(FIRST_SEED, FIRST_SEED + PROGRAMS)
BATCHES = [(language, SEEDS[start : start + BATCH]) for language in LANGUAGES for start in range(0, PROGRAMS, BATCH)]


class Trial:
    """A program, what running it showed, and what the checker says of it."""

    def __init__(self, program, run, file):
        self.program, self.run, self.file = program, run, file
        self.original = self

    @functools.cached_property
    def result(self):
        self.file.write_text(self.program.text)
        flags = [f"-I{sanitizer.RUNTIME}"]
        try:
            return ownership.check(self.file, specs=sanitizer.RUNTIME / "bag.own", flags=flags, all=True, jobs=1)
        except Exception as error:
            error.add_note(f"while checking {self.program.title}:\n{self.program.text}")
            raise

    @property
    def warnings(self):
        return self.result.warnings

    def reported(self, kind):
        """Each violation in the warnings of this kind."""
        warnings = (each for each in self.warnings if each.kind is kind)
        return {(each.rank, note.at.line, note.message) for each in warnings for note in each.violations}

    def describe(self):
        said = [f"  line {each.at.line}: {each.message} [{each.kind}, {each.rank}]" for each in self.warnings]
        coverage = self.result.coverage
        said += [f"  not analysed: {each}" for each in (*coverage.files_failed, *coverage.functions_skipped)]
        return "\n".join([f"{self.program.title}: {self.run.shown or 'clean'} when run ({self.file})", *said])


@pytest.fixture(scope="module", params=BATCHES, ids=lambda batch: f"{batch[0]}-{batch[1][0]}-{batch[1][-1]}")
def trials(request, tmp_path_factory):
    if reason := sanitizer.why_unusable():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    language, seeds = request.param
    folder, programs = tmp_path_factory.mktemp("generated"), []
    for correct in map(LANGUAGES[language], seeds):
        programs += [correct, *correct.mutants(Random(correct.seed), MUTANTS)]
    made, originals = [], {}
    for index, (program, run) in enumerate(zip(programs, sanitizer.run_all(programs, folder), strict=True)):
        made.append(trial := Trial(program, run, folder / f"seed{program.seed}_{index}{program.suffix}"))
        trial.original = originals.setdefault(program.seed, trial)
    return made


def correct(trials):
    return [trial for trial in trials if not trial.program.fault]


def shown_faulty(trials):
    return [trial for trial in trials if trial.program.fault and trial.run.shown]


def require_none(failures):
    """Describe each failure, and print the shortest program."""
    if failures:
        shortest = min(failures, key=lambda trial: len(trial.program.lines)).program
        listing = [f"{number:4} {line}" for number, line in enumerate(shortest.text.splitlines(), 1)]
        pytest.fail("\n".join([*map(Trial.describe, failures), "", f"{shortest.title}:", *listing]), pytrace=False)


def test_correct_programs_run_clean(trials):
    for trial in correct(trials):
        assert trial.run.status == 0, f"{trial.program.title}:\n{trial.program.text}\n{trial.run.report}"


def test_everything_is_analysed(trials):
    require_none([trial for trial in correct(trials) + shown_faulty(trials) if not trial.result.coverage.complete])


def test_correct_programs_draw_no_default_warning(trials):
    require_none([trial for trial in correct(trials) if any(is_shown(each) for each in trial.warnings)])


def test_enough_faults_are_shown(trials):
    """Otherwise the tests below could pass by checking nothing."""
    mutants = len(trials) - len(correct(trials))
    if mutants < 50:
        pytest.skip("too few mutants to judge")
    shown = Counter(trial.run.shown for trial in shown_faulty(trials))
    assert shown[Kind.LEAK] >= mutants / 5
    assert shown[Kind.DOUBLE_FREE] >= mutants / 20


def test_every_fault_that_is_shown_is_reported(trials):
    require_none([trial for trial in shown_faulty(trials) if not trial.reported(trial.run.shown)])


def test_no_fault_that_is_shown_is_refuted(trials):
    def is_refuted(trial):
        new = trial.reported(trial.run.shown) - trial.original.reported(trial.run.shown)
        return {rank for rank, _, _ in new} == {Rank.REFUTED}

    require_none(list(filter(is_refuted, shown_faulty(trials))))


def test_no_fault_hides_behind_an_escape_of_the_correct_program(trials):
    def is_hidden(trial):
        reported = trial.reported(trial.run.shown)
        return reported and reported <= trial.original.reported(trial.run.shown)

    require_none(list(filter(is_hidden, shown_faulty(trials))))
