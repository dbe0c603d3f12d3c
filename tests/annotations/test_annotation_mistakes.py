"""An annotation that cannot be honoured draws a message at its comment. Other tools' comments draw none."""

import pytest
from annotated import complaints_of, program_of, words_of

MISTAKES = {
    "void f(/*@onyl@*/ char *p);": "1:8: unknown annotation 'onyl'; did you mean 'only'?",
    "void f(/*@NULL@*/ char *p);": "1:8: unknown annotation 'NULL'; did you mean 'null'?",
    "void f(/*@null onyl@*/ char *p);": "1:8: unknown annotation 'onyl'; did you mean 'only'?",
    "void f(/*@unusde@*/ char *p);": "1:8: unknown annotation 'unusde'; did you mean 'unused'?",
    "void f(/*@zzz@*/ char *p);": "1:8: unknown annotation 'zzz'",
    "#define NEW /*@onyl@*/": "1:13: unknown annotation 'onyl'; did you mean 'only'?",
    "void f(/*@only@*/ /*@temp@*/ char *p);": "1:19: 'p' cannot be both 'only' and 'temp'",
    "void f(/*@in@*/ /*@out@*/ char *);": "1:17: this parameter cannot be both 'in' and 'out'",
    "/*@only@*/ /*@observer@*/ char *f(void);": "1:12: the result of 'f' cannot be both 'only' and 'observer'",
    "void f(/*@null@*/ char *p);\nvoid f(/*@nonnull@*/ char *p) {}": "2:8: 'p' cannot be both 'null' and 'nonnull'",
    "void f(/*@null@*/ char *_Nonnull p);": "1:34: 'p' cannot be both 'null' and '_Nonnull'",
    "extern /*@only@*/ char *g;\n/*@shared@*/ char *g;": "2:1: 'g' cannot be both 'only' and 'shared'",
    "typedef /*@null@*/ /*@relnull@*/ char *t;": "1:20: 't' cannot be both 'null' and 'relnull'",
    "struct s { /*@keep@*/ char *p; };": "1:12: 'keep' is for a parameter, not a member",
    "/*@unique@*/ char *g;": "1:1: 'unique' is for a parameter, not a global",
    "void f(/*@truenull@*/ char *p);": "1:8: 'truenull' is for a result, not a parameter",
    "void f(/*@refcounted@*/ char *p);": "1:8: 'refcounted' is for a typedef, not a parameter",
    "/*@undef@*/ int g;": "1:1: 'undef' belongs in a function's list of globals, as in '/*@globals undef name@*/'",
    "void f(/*@only@*/ int n);": "1:8: 'only' needs a pointer, but the type is 'int'",
    "/*@null@*/ void f(void);": "1:1: 'null' needs a pointer, but the type is 'void'",
    "struct s { /*@refs@*/ char *p; };": "1:12: 'refs' needs a number, but the type is 'char *'",
    "typedef /*@refcounted@*/ char *t;": "1:9: 'refcounted' needs a pointer to a struct, but the type is 't'",
    "/*@falsenull@*/ int f(void);": "1:1: 'falsenull' needs a function whose first parameter is a pointer",
    "void f(char *p /*@null@*/);": "1:16: 'null' marks nothing here; write it before the type",
    "char *f(void) /*@only@*/;": "1:15: 'only' marks nothing here; write it before the type",
    "typedef /*@refcounted@*/ struct s *t;\nvoid f(/*@only@*/ t p);": (
        "2:8: 'only' cannot mark a parameter of a counted type; did you mean 'killref'?"
    ),
}

HARMLESS = [
    "/*@{*/ int g; /*@}*/",
    "/*@brief Frees it. */ /*@param out the result*/ void f(char *out);",
    "/*@ requires \\valid(p); assigns *p; */ void f(char *p);",
    "/*@ only a remark */ char *f(void);",
    "/*@-mustfree@*/ /*@+boolint@*/ /*@i@*/ /*@i3@*/ /*@ignore@*/ char *f(void); /*@end@*/ /*@=mustfree@*/",
    "int g; void f(/*@unused@*/ char *p) /*@globals g@*/ /*@modifies g, *p@*/ /*@*/;",
    "/*@constant null char *none;@*/ char *f(void);",
    '// /*@onyl@*/\nconst char *g = "/*@onyl@*/"; char *f(void);',
    "#if 0\nvoid old(/*@only@*/ char *, char * /*@null@*/);\n/*@only@*/\n#endif\nchar *f(void);",
    "void f(/*@only@*/ char *(*make)(/*@temp@*/ char *));",
    "void f(void) { /*@only@*/ char *local = (/*@null@*/ char *)0; }",
]


@pytest.mark.parametrize("source", MISTAKES)
def test_a_mistake_is_named(tmp_path, source):
    assert complaints_of(program_of(tmp_path, source)) == [MISTAKES[source]]


@pytest.mark.parametrize("source", HARMLESS)
def test_other_comments_are_passed_over(tmp_path, source):
    program = program_of(tmp_path, source)
    assert (complaints_of(program), words_of(program)) == ([], {})


def test_neither_side_of_a_conflict_counts(tmp_path):
    assert words_of(program_of(tmp_path, "void f(/*@only@*/ /*@null@*/ /*@temp@*/ char *p);")) == {0: "null"}


def test_a_conflict_with_a_header_is_reported_at_the_definition(tmp_path):
    (tmp_path / "z.h").write_text("\n\nvoid f(/*@only@*/ char *p);\n")
    (complaint,) = program_of(tmp_path, '#include "z.h"\nvoid f(/*@temp@*/ char *p) {}').annotated.complaints
    assert (complaint.at.file, complaint.function) == (str(tmp_path / "a.c"), "f")
    assert [(note.at.line, note.message) for note in complaint.notes] == [(3, "it is declared 'only' here")]


def test_a_system_header_is_read_and_never_blamed(tmp_path, tmp_path_factory):
    system = tmp_path_factory.mktemp("system")
    (system / "lib.h").write_text("/*@only@*/ /*@onyl@*/ char *f(/*@only@*/ int n);\n")
    source = "#include <lib.h>\nchar *g(void) { return f(1); }"
    program = program_of(tmp_path, source, flags=["-isystem", str(system)])
    assert (complaints_of(program), words_of(program)) == ([], {-1: "only"})
