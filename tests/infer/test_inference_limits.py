"""Large and awkward functions end, and one that cannot be handled costs only itself."""

import pytest
from inferred import analysed, warnings

from ownership.findings.warning import Kind
from ownership.infer import function, inferrer
from ownership.infer.limits import HUGE_GROUP
from ownership.infer.structure import inference as structure


def definite(inference):
    """The violations that are no escapes."""
    return [(warning.kind, warning.function) for warning, claims in inference.suspects if claims[0].is_definite]


def test_many_optional_allocations_do_not_multiply(tmp_path):
    count = 40
    allocate = "".join(f"char *p{n} = NULL; if (wanted[{n}]) p{n} = malloc(1);\n" for n in range(count))
    release = "".join(f"if (p{n}) free(p{n});\n" for n in range(count) if n != 17)
    inference = analysed(tmp_path, f"void f(int *wanted) {{ {allocate} {release} }}")
    assert not inference.skipped
    assert [(each.kind, each.message) for each in warnings(inference)] == [(Kind.LEAK, "'p17' leaks at this return")]


def test_paths_that_must_be_merged_are_not_passed_over_in_silence(tmp_path):
    count = 12
    allocate = "".join(f'char *p{n} = strdup("");\n' for n in range(count))
    early = "".join(f"if (rand()) free(p{n});\n" for n in range(count))
    use = "".join(f"puts(p{n});\n" for n in range(count))
    inference = analysed(tmp_path, f"void f(void) {{ {allocate} {early} {use} }}")
    said = " ".join(note.message for warning in warnings(inference) for note in warning.violations)
    assert all(f"'p{n}'" in said for n in range(count))


def test_a_long_chain_of_calls(tmp_path):
    chain = "".join(f"char *f{n}(void) {{ return f{n - 1}(); }}\n" for n in range(1, 1500))
    source = f"char *f0(void) {{ return malloc(1); }}\n{chain} void top(void) {{ f1499(); }}"
    assert definite(analysed(tmp_path, source)) == [(Kind.LEAK, "top")]


def test_a_huge_ring_of_calls(tmp_path):
    declarations = "".join(f"char *f{n}(char *p, int n);\n" for n in range(HUGE_GROUP))
    ring = "".join(f"char *f{n}(char *p, int n) {{ return f{n - 1}(p, n); }}\n" for n in range(1, HUGE_GROUP))
    source = f"""{declarations}{ring}
        char *f0(char *p, int n) {{ if (n) return f{HUGE_GROUP - 1}(p, n - 1); free(p); return malloc(1); }}
        void right(int n) {{ free(f7(malloc(1), n)); }}
        void forgets(int n) {{ f7(malloc(1), n); }}
        void repeats(int n) {{ char *p = malloc(1); free(f7(p, n)); free(p); }}"""
    found = {(each.kind, each.function) for each in warnings(analysed(tmp_path, source))}
    assert found == {(Kind.LEAK, "forgets"), (Kind.DOUBLE_FREE, "repeats")}


def test_a_jump_into_a_loop(tmp_path):
    source = """
        void f(int n) {
            char *p = malloc(1);
            if (n) goto inside;
            while (rand()) { free(p); p = malloc(1); inside: if (rand()) return; }
            free(p);
        }"""
    assert definite(analysed(tmp_path, source)) == [(Kind.LEAK, "f")]


TWO = "void hard(char *p) { while (rand()) puts(p); }\nvoid easy(void) { malloc(1); char *p = malloc(1); hard(p); }"


def test_a_function_over_budget_is_listed(tmp_path, monkeypatch):
    monkeypatch.setattr(function, "LEAST_BUDGET", 1)
    monkeypatch.setattr(function, "BUDGET_PER_OPERATION", 0)
    inference = analysed(tmp_path, TWO)
    assert ("hard", "it has too many paths") in [(each.name, each.reason) for each in inference.skipped]


@pytest.mark.parametrize("stage", ["structure", "ownership"])
def test_a_fault_in_one_function_spares_the_rest(tmp_path, monkeypatch, stage):
    owner, name = (structure, "Flow") if stage == "structure" else (inferrer, "analyse")
    working = getattr(owner, name)

    def failing(*arguments):
        if getattr(arguments[-1], "function", arguments[-1]).name == "hard":
            raise KeyError("planted")
        return working(*arguments)

    monkeypatch.delenv("OWNERSHIP_DEBUG", raising=False)
    monkeypatch.setattr(owner, name, failing)
    inference = analysed(tmp_path, TWO)
    assert [(each.name, each.reason) for each in inference.skipped] == [("hard", "internal error: KeyError: 'planted'")]
    assert [warning.function for warning in warnings(inference)] == ["easy", "easy"]
    assert definite(inference) == [(Kind.LEAK, "easy")]  # the other object escapes into `hard`
