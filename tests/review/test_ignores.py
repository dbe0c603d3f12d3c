"""Comments that silence warnings."""

import pytest

import ownership

PRELUDE = "void *malloc(__SIZE_TYPE__); void free(void *); void mystery(void *);\n"
LEAK = "*(char *)malloc(1) = 0;"
UNUSED = "'ownership-ignore[leak]' silences no warning"


@pytest.fixture
def found(tmp_path):
    """The kind of each warning in a function's body, or the message of one about a comment."""

    def found(body, name="a.c", **options):
        (tmp_path / name).write_bytes(f"{PRELUDE}void f(int a) {{\n{body}\n}}\n".encode())
        result = ownership.check(tmp_path, jobs=1, **options)
        assert result.coverage.functions
        return [each.message if each.kind == "annotation" else each.kind for each in result.warnings]

    return found


@pytest.mark.parametrize(
    "body",
    [
        f"{LEAK} // ownership-ignore[leak] lives until exit",
        f"{LEAK} /* ownership-ignore[leak] lives until exit */",
        f"/* ownership-ignore[leak] why */ {LEAK}",
        f"// ownership-ignore[leak] why\r\n{LEAK}",
        f"// ownership-ignore[leak] a reason that\n// goes on\n{LEAK}",
        f"/* ownership-ignore[leak]\n * 理由 */\n{LEAK}",
        f"{LEAK} // NOLINT ownership-ignore[leak]: why",
        "// ownership-ignore[leak] why\n*(char *)\n  malloc(1) = 0;",
        "char *p = malloc(1); // ownership-ignore[leak] at the allocation\n*p = 0;",
        f"char *p = malloc(1); free(p);\nfree(p); {LEAK} // ownership-ignore[leak, double-free] both",
        "mystery(malloc(1)); // ownership-ignore[leak] it is shown only with --all",
        f"a = '\"' + 1'000; {LEAK} // ownership-ignore[leak] why",
    ],
)
def test_a_comment_silences_a_warning(found, body):
    assert found(body, flags="-std=c2x") == []


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (f'{LEAK} a = *"// ownership-ignore[leak] a string";', ["leak"]),
        (f"{LEAK} // ownership ignored here; owners[i] takes it", ["leak"]),
        (f"a++; // ownership-ignore[leak] of its own line\n{LEAK}", ["leak", UNUSED]),
        (f"// ownership-ignore[leak] too far\na++;\n{LEAK}", ["leak", UNUSED]),
        ("a++; // ownership-ignore[leak] in a file with no warnings", [UNUSED]),
        (f"{LEAK} // ownership-ignore[leak,double-free] why", ["'ownership-ignore[double-free]' silences no warning"]),
        (f"#ifdef OFF\n{LEAK} // ownership-ignore[leak] not compiled\n#endif", []),
        ("#ifndef OFF\na++; // ownership-ignore[leak] compiled\n#endif", [UNUSED]),
    ],
)
def test_what_a_comment_leaves(found, body, expected):
    assert found(body) == expected


@pytest.mark.parametrize(
    ("comment", "silences", "advice"),
    [
        ("// ownership-ignore[leak]", True, "gives no reason"),
        ("/* ownership-ignore[leak] */", True, "gives no reason"),
        ("// ownership-ignore[leek] why", False, "'leek' is not a kind of warning; did you mean 'leak'?"),
        ("// ownership-ignore leak, because", False, "names no kind"),
        ("// ownership-ignore[] why", False, "names no kind"),
        ("// ownership-ignroe[leak] why", False, "did you mean 'ownership-ignore'?"),
        ("// onwership_ignore[leak] why", False, "did you mean 'ownership-ignore'?"),
        ("// ownership: ignore[leak] why", False, "did you mean 'ownership-ignore'?"),
    ],
)
def test_a_faulty_comment_is_reported(found, comment, silences, advice):
    *others, message = found(f"{LEAK} {comment}")
    assert others == ([] if silences else ["leak"])
    assert advice in message


def test_a_raw_string_holds_no_comment(found):
    assert found('new int; a = *R"x(" // ownership-ignore[leak] text)x";', "a.cc") == ["leak"]


def test_a_comment_is_not_unused_if_its_warning_was_not_sought(found, tmp_path):
    body = "a++; // ownership-ignore[leak] why"
    assert found(body, disable="leak") == []
    (tmp_path / "broken.c").write_text("#error")
    assert found(body) == []
