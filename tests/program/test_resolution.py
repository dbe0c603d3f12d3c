"""Which definition a call reaches, where a build has several."""

import json
from pathlib import Path

import pytest

import ownership

FREES = "void put(char *p) { free(p); }"
KEEPS = "void put(char *p) { (void)p; }"
MAIN = "void put(char *); int main(void) { put(malloc(1)); return 0; }"


@pytest.fixture
def warned(tmp_path, monkeypatch):
    """The files that draw a warning. The last word of each command is its file."""
    monkeypatch.chdir(tmp_path)

    def warned(files, *commands):
        for name, text in files.items():
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(f"#include <stdlib.h>\n{text}\n")
        entries = [{"directory": ".", "file": each.split()[-1], "command": f"cc {each}"} for each in commands]
        if entries:
            Path("compile_commands.json").write_text(json.dumps(entries))
        result = ownership.check(jobs=1)
        assert result.coverage.complete
        warned.ids = [each.id for each in result.warnings]
        return sorted(str(Path(each.at.file).relative_to(tmp_path)) for each in result.warnings)

    return warned


@pytest.mark.parametrize(
    "weak", ["__attribute__((weak))", "__attribute__((__weak__)) void put(char *);", "#pragma weak put\n"]
)
def test_a_strong_definition_beats_a_weak_one_even_in_its_file(warned, weak):
    caller = "void own(void) { put(malloc(1)); }"
    assert warned({"a.c": f"{weak} {FREES} {caller}", "b.c": KEEPS, "main.c": MAIN}) == ["a.c", "main.c"]
    assert warned({"a.c": f"{weak} {KEEPS} {caller}", "b.c": FREES, "main.c": MAIN}) == []


TWO = {"a_main.c": MAIN, "a_util.c": FREES, "b_main.c": MAIN, "b_util.c": KEEPS}


@pytest.mark.parametrize("output", ["CMakeFiles/{0}.dir/{1}.o", "{0}.p/{1}.o", "{0}-{1}.o", "{0}/{1}.o", "{0}"])
def test_targets_tell_two_programs_apart(warned, output):
    assert warned(TWO, *(f"-o {output.format(name[0], name)} {name}" for name in TWO)) == ["b_main.c"]


def test_a_program_takes_from_a_library_and_not_from_another_program(warned):
    targets = {"a_main.c": "a", "a_util.c": "library", "b_main.c": "b", "b_util.c": "b"}
    assert warned(TWO, *(f"-o CMakeFiles/{targets[name]}.dir/{name}.o {name}" for name in TWO)) == ["b_main.c"]


def test_without_targets_a_call_may_reach_either(warned):
    assert warned(TWO) == ["a_main.c", "b_main.c"]


def test_without_targets_folders_tell_programs_apart(warned):
    assert warned({name.replace("_", "/"): text for name, text in TWO.items()}) == ["b/main.c"]


CONFIGURED = "void put(char *p) {\n#ifndef SERVER\nfree(p);\n#endif\n}"


def test_each_configuration_of_a_file_is_analysed(warned):
    files = {"a.c": f"static {CONFIGURED}\nvoid f(void) {{ put(malloc(1)); }}"}
    assert warned(files, "-o client.o a.c", "-DSERVER -o server.o a.c") == ["a.c"]


def test_each_configuration_has_its_own_static_variables(warned):
    files = {"a.c": "static int owns = OWNS;\nvoid f(void) { char *p = malloc(1); if (owns == OWNS) free(p); }"}
    assert warned(files, "-DOWNS=0 a.c", "-DOWNS=1 a.c") == []


def test_a_defect_of_both_configurations_is_one_warning_with_the_id_that_it_had(warned):
    files = {"a.c": f"{CONFIGURED}\nvoid f(char *p) {{ put(p); malloc(1); }}"}
    assert warned(files, "a.c") == ["a.c"]
    ids = warned.ids
    assert warned(files, "a.c", "-DSERVER a.c") == ["a.c"]
    assert warned.ids == ids


def test_configurations_are_not_mixed(warned):
    pool = "static char pool[1]; char *get(void) { return pool; } void put(char *p) {}"
    files = {
        "a.c": f"#ifdef POOL\n{pool}\n#else\nchar *get(void) {{ return malloc(1); }} {FREES}\n#endif",
        "main.c": "char *get(void); void put(char *); int main(void) { put(get()); }",
    }
    assert warned(files, "a.c", "main.c", "-DPOOL a.c", "-DPOOL main.c") == []
