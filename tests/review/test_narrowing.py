"""`--diff`, `--include` and `--exclude`."""

import os
import subprocess
from pathlib import Path

import pytest

TIDY = "void tidy(int a) {\n    char *p = malloc(1);\n    a++;\n    a++;\n    free(p);\n    a++;\n    a++;\n}"


@pytest.fixture
def git(monkeypatch):
    for name in [each for each in os.environ if each.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)

    def git(*arguments):
        identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        subprocess.run(["git", *identity, *arguments], check=True, capture_output=True)

    git("init", "--initial-branch=main")
    return git


@pytest.fixture
def commit(git):
    return lambda: (git("add", "."), git("commit", "-m", "Change"))


@pytest.mark.parametrize("file", ["a.c", 'sub/é "b".c', "a b.c"])
def test_added_lines(write, shown, commit, git, file):
    write(file, "old")
    commit()
    assert shown("check", "--diff", "HEAD") == []
    write(file, "added", "\n", "old")
    git("config", "diff.noprefix", "true")
    git("config", "color.ui", "always")
    assert shown("check", "--diff", "HEAD") == ["added"]
    assert "Left out: 1 outside the diff." in shown.summary


@pytest.mark.parametrize("instead", ["", "    // free(p);\n", "    if (a)\n    free(p);\n"])
def test_a_dropped_release(write, shown, commit, instead):
    write("a.c", "before", TIDY, "void gone(void) {}", "after", "void last(void) {}")
    commit()
    write("a.c", "before", TIDY.replace("    free(p);\n", instead), "after")
    assert shown("check", "--diff", "HEAD") == ["tidy"]


def test_a_release_dropped_from_a_callee(write, shown, commit):
    write("user.c", "void drop(char *);", "void user(void) { drop(malloc(1)); }", "old")
    write("drop.c", "void drop(char *p) {", "*p = 0;", "free(p);", "}")
    commit()
    write("drop.c", "void drop(char *p) {", "*p = 0;", "}")
    assert shown("check", "--diff", "HEAD") == ["user"]


def test_the_only_release_of_a_member(write, shown, commit):
    start = "struct s { char *name; };", "struct s *make(void) { struct s *s = malloc(8);"
    start += "if (s) s->name = malloc(1); return s; }", "void end(struct s *s) {"
    write("a.c", *start, "free(s->name);", "free(s); }")
    commit()
    write("a.c", *start, "free(s); }")
    assert shown("check", "--diff", "HEAD") == shown("check") != []


def test_untracked_files_and_a_repository_with_no_commit(write, shown, git):
    write("staged.c", "staged")
    git("add", ".")
    write("new/untracked.c", "untracked")
    assert shown("check", "--diff", "HEAD") == ["staged", "untracked"]


def test_neither_a_rename_nor_another_branch_counts(write, shown, commit, git, monkeypatch):
    write("src/a.c", "old")
    write("src/b.c", "renamed", "/* enough text for Git to see that it is the same file */")
    commit()
    git("branch", "topic")
    write("src/a.c", "void old(void) {}")
    commit()
    git("switch", "topic")
    git("mv", "src/b.c", "src/c.c")
    write("src/d.c", "added")
    commit()
    monkeypatch.chdir("src")
    assert shown("check", "--diff", "main") == ["added"]


def test_in_a_hook_with_a_path(write, shown, commit, project, monkeypatch):
    write("src/a.c", "old")
    commit()
    write("src/a.c", "old", "added")
    monkeypatch.setenv("GIT_DIR", str(project / ".git"))
    assert shown("check", "src", "--diff", "HEAD") == ["added"]


def test_a_baseline_keeps_what_is_outside_the_diff(write, shown, commit):
    write("a.c", "one")
    write("b.c", "two")
    shown("check", "--write-baseline", "b.json")
    write("a.c", "void one(void) {}")
    commit()
    write("b.c", "two", "added")
    shown("check", "--write-baseline", "b.json", "--diff", "HEAD")
    assert "Wrote 3 warnings to b.json: 1 added, 0 dropped" in shown.summary


@pytest.mark.parametrize("revision", ["absent", "--output=made", "; touch made", "HEAD..HEAD", "^HEAD", ""])
def test_a_revision_stays_text(write, run, commit, revision):
    write("a.c", "old")
    commit()
    status, _, errors = run("check", f"--diff={revision}")
    assert (status, list(Path().glob("made*"))) == (2, [])
    assert f"'{revision}' is not a commit" in errors


def test_a_diff_needs_a_repository(write, run, project, monkeypatch):
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(project.parent))
    write("a.c", "old")
    status, _, errors = run("check", "--diff", "HEAD")
    assert (status, "--diff: git says: " in errors) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("--exclude vendor", "a t"),
        ("--exclude *_test.c --exclude ./src/vendor/", "a"),
        ("--include src", "a v"),
        ("--include src/*.c", "a"),
        ("--include {project}/src --exclude **/vendor/**", "a"),
        ("--exclude *.c --exclude !a.c", "a"),
    ],
)
def test_patterns(write, shown, project, arguments, expected):
    for file, name in {"src/a.c": "a", "src/vendor/v.c": "v", "a_test.c": "t"}.items():
        write(file, name)
    assert shown("check", *(each.format(project=project) for each in arguments.split())) == expected.split()
    assert "Analysed 3 functions" in shown.summary


def test_patterns_that_leave_nothing_are_no_clean_run(write, run):
    write("src/a.c", "a")
    status, _, errors = run("check", "--include", "scr/")
    assert (status, "leave none of the files" in errors) == (2, True)
