"""The HTML report, as a browser shows it."""

import re
from pathlib import Path

import pytest
from msgspec.structs import replace
from pages import MARKUP, heading, listed, once, source, warning
from playwright.sync_api import expect

import ownership
from ownership import Coverage, FailedFile, Kind, Location, Note, Rank, Result, Skipped
from ownership.findings.evidence import Action, Constraint, Evidence, Move, Premise, Source
from ownership.findings.review import Review, State, Verdict
from ownership.report.formats import Format, render

EXAMPLES = Path(__file__).parents[2] / "examples"

pytestmark = pytest.mark.usefixtures("in_a_repository")


@pytest.fixture
def result():
    one, two = source("one.c"), source("two.c")
    path = (Note(Location(two, 500, 1), "when 'n < 0'"), Note(Location(one, 20, 1), "it is released here"))
    origin = Note(Location(one, 10, 1), "it is allocated here")
    warnings = [
        warning("a", two, 900, kind=Kind.USE_AFTER_FREE, origin=origin, path=path),
        warning("b", two, 30, evidence=Evidence(container="Scene.nodes"), function="clear_all"),
        warning("c", one, 40, rank=Rank.LIKELY, evidence=Evidence(container="Cache.items")),
        warning("d", one, 5, rank=Rank.ESCAPE, kind=Kind.DOUBLE_FREE),
    ]
    return Result(warnings, Coverage(files=2, functions=7))


@once
def test_filters_narrow_together_and_count_what_is_left(opened, result):
    page = opened(result)
    assert listed(page) == "abcd"
    page.get_by_label("kind", exact=True).select_option("leak")
    assert listed(page) == "bc"
    assert page.locator("#rank option:not([hidden])").all_text_contents() == ["Any rank", "confirmed (1)", "likely (1)"]
    page.get_by_label("file", exact=True).select_option("one.c")
    assert listed(page) == "c"
    expect(page.get_by_role("status")).to_have_text("1 of 4 warnings")
    expect(heading(page)).to_have_text("c leaks")
    page.get_by_role("button", name="Clear filters").click()
    assert listed(page) == "abcd"
    expect(heading(page)).to_have_text("c leaks")
    page.select_option("#container", "Scene.nodes")
    assert listed(page) == "b"


@once
def test_search_needs_every_word(opened, result):
    page = opened(result)
    for words, found in {"CLEAR_all": "b", "one.c likely": "c", "n < 0": "a", "cache": "c", "cache two.c": ""}.items():
        page.get_by_role("searchbox").fill(words)
        assert listed(page) == found
    expect(page.get_by_role("main")).to_have_text("No warning matches.")


@once
def test_sorting(opened, result):
    page = opened(result)
    for key, order in {"file": "dcba", "kind": "dabc", "container": "cbad", "rank": "abcd"}.items():
        page.get_by_label("Sort").select_option(key)
        assert listed(page) == order


def test_stepping_along_a_path_across_files(opened, result):
    page = opened(result)
    assert page.locator(".file h3").all_text_contents() == ["one.c", "two.c"]
    expect(page.locator(".note.current")).to_have_text("4a leaks")
    steps = [(10, "1it is allocated here"), (500, "2when n < 0"), (20, "3it is released here"), (900, "4a leaks")]
    for line, words in steps:
        page.keyboard.press("n")
        expect(page.locator(".line.current + .note.current")).to_have_text(words)
        expect(page.locator(".note.current")).to_be_in_viewport()
        assert "".join(page.locator(".line.current mark").all_text_contents()) == f"call_{line}()"
    page.get_by_role("button", name="Previous").click()
    expect(page.locator("[aria-current=step]")).to_contain_text("it is released here")
    expect(page.locator("#spoken")).to_have_text("one.c:20: it is released here")


@once
def test_the_keyboard(opened, result):
    page = opened(result)
    for key, id in [("j", "b"), ("ArrowDown", "c"), ("k", "b"), ("End", "d"), ("j", "d"), ("Home", "a"), ("k", "a")]:
        page.keyboard.press(key)
        expect(heading(page)).to_have_text(f"{id} leaks")
    page.keyboard.type("/leak likely\n")
    assert listed(page) == "c"
    expect(page.get_by_role("listbox")).to_be_focused()
    expect(page.get_by_role("listbox")).to_have_attribute("aria-activedescendant", "row-0")
    page.keyboard.press("?")
    expect(page.get_by_role("dialog")).to_contain_text("The next and the previous warning")


def test_the_address_keeps_the_warning_and_the_filters(opened, result):
    page = opened(result)
    page.select_option("#kind", "leak")
    page.locator(".row").last.click()
    expect(page).to_have_url(re.compile("#kind=leak&id=c$"))
    page.reload()
    assert listed(page) == "bc"
    expect(heading(page)).to_have_text("c leaks")
    expect(page.get_by_role("link")).to_have_attribute("href", "#kind=leak&id=c")


@once
def test_a_damaged_link_still_opens_the_report(opened, result):
    page = opened(result, "#kind=odd&sort=odd&%")
    expect(heading(page)).to_have_text("a leaks")
    assert listed(page) == "abcd"


@once
def test_folds_open_until_the_report_has_no_more(opened):
    page = opened(Result([warning("a", source("one.c"), 10)], Coverage()))
    while page.locator("button.fold").count():
        page.locator("button.fold").first.click()
    assert page.locator(".line").all_text_contents() == [f"call_{line}();" for line in range(1, 400)]
    expect(page.locator(".fold")).to_have_text("601 lines not in this report")


@once
def test_the_evidence_of_a_real_warning(opened):
    page = opened(ownership.check(EXAMPLES / "stack", specs=EXAMPLES / "stack" / "stack.own", jobs=1))
    flow = page.get_by_role("list", name="How ownership flowed").locator("button > span")
    assert flow.all_text_contents() == ["allocated", "held by copies", "lost in stack_free"]
    expect(page.get_by_role("region", name="Constraints in conflict")).to_contain_text("broken, asked of every path")
    signature = page.get_by_role("region", name="Signatures").get_by_role("listitem").filter(has_text="stack_free")
    expect(signature).to_contain_text("your spec")
    signature.get_by_role("button").click()
    expect(page.locator(".line.current")).to_contain_text("void stack_free(own stack<T>")
    assert set(page.locator(".same").all_text_contents()) == {"copies"}
    page.get_by_text("About leak").click()
    expect(page.get_by_text("CWE-401")).to_be_visible()


@once
def test_a_statement_that_only_explains_a_real_fault_is_no_further_place(opened):
    text = """void *malloc(__SIZE_TYPE__); void free(void *);
        static void drop(char *p) { free(p); }
        static void set(char *p) { *p = 0; }
        void twice(void) { char *p = malloc(1); free(p); drop(p); }
        void late(void) { char *p = malloc(1); free(p); set(p); }"""
    page = opened(ownership.check(source("one.c", text), jobs=1))
    assert page.locator(".row .function").all_text_contents() == ["twice", "late"]
    assert page.locator(".row .places").count() == 0
    for line in (2, 3):
        expect(page.get_by_role("region", name="Related statements")).to_contain_text(f"one.c:{line}")
        page.keyboard.press("j")


@once
def test_the_object_is_marked_and_its_uses_are_not_folded_away(opened):
    lines = ["make(p);", *["idle();"] * 50, "use(p);", *["idle();"] * 50, "drop (p);"]
    file = source("one.c", "\n".join(lines))
    origin = Note(Location(file, 1, 1), "it is allocated here")
    page = opened(Result([warning("a", file, len(lines), message="'drop' frees 'p'", origin=origin)], Coverage()))
    assert page.locator(".line:has(.same)").all_text_contents() == ["make(p);", "use(p);", "drop (p);"]
    assert page.locator(".same").all_text_contents() == ["p"] * 3
    assert page.locator("button.fold").count() == 2


def test_markup_stays_text(opened):
    name, line = '<img src=x onerror="alert(1)">\u202e.c', f'puts("{MARKUP}"); // {MARKUP}'
    file = source(name, line)
    at = Location(file, 1, 1)
    evidence = Evidence(
        container=MARKUP,
        signatures=(Premise(MARKUP, Source.USER, MARKUP, at),),
        constraints=(Constraint(at, MARKUP, "spec"),),
        flow=(Move(at, Action.HELD, MARKUP), Move(at, Action.LOST)),
    )
    notes, review = (Note(at, MARKUP),) * 2, Review(State.KNOWN, Verdict.BUG, MARKUP)
    odd = warning("a", file, message=MARKUP, function=MARKUP, violations=notes, evidence=evidence, review=review)
    coverage = Coverage(files_failed=(FailedFile(file, MARKUP, MARKUP),), functions_unknown=(MARKUP,))
    page = opened(Result([odd], coverage))
    assert page.locator(".line").text_content() == line
    assert page.locator(".file h3").text_content() == name.replace("\u202e", "<U+202E>")
    assert heading(page).text_content() == MARKUP
    assert page.locator("img").count() == 0
    page.select_option("#file", name)
    expect(page.get_by_role("status")).to_have_text("1 of 1 warning")


def test_the_policy_refuses_any_other_script(browser, result, tmp_path):
    extra = "<script>document.body.dataset.ran = 'yes'</script></body>"
    (tmp_path / "edited.html").write_text(render(result, Format.HTML).replace("</body>", extra))
    page = browser.new_page()
    page.goto((tmp_path / "edited.html").as_uri())
    assert (listed(page), page.locator("body").get_attribute("data-ran")) == ("abcd", None)


@once
def test_colours_and_marks_in_awkward_source(opened):
    text = '\ufeff/* one\r\n"two" */ char c = \'"\';\r\n\tputs("\U0001f600é"); free(p); // end\r\n'
    column = len('\tputs("\U0001f600é"); '.encode()) + 1
    page = opened(Result([replace(warning("a", ""), at=Location(source("one.c", text), 3, column))], Coverage()))
    assert page.locator(".source .comment").all_text_contents() == ["/* one", '"two" */', "// end"]
    assert page.locator(".source .string").all_text_contents() == ["'\"'", '"\U0001f600é"']
    assert "".join(page.locator("mark").all_text_contents()) == "free(p)"


@once
def test_a_source_that_is_gone(opened, tmp_path):
    page = opened(Result([warning("a", str(tmp_path / "gone.c"), 7)], Coverage()))
    expect(page.locator(".file")).to_contain_text("The source was missing")
    expect(page.locator(".note.current")).to_contain_text("a leaks")


@once
def test_an_old_run_shows_the_text_that_was_analysed(opened):
    file = source("one.c", "edited();")
    page = opened(Result([warning("a", file)], Coverage(), sources={file: b"analysed();"}))
    assert page.locator(".line").all_text_contents() == ["analysed();"]


@once
def test_what_was_not_analysed_is_plain(opened, tmp_path):
    failed = FailedFile(str(tmp_path / "bad.c"), "'x.h' file not found", "pass -I")
    skipped = Skipped("odd", Location(str(tmp_path / "a.c"), 3, 1), "too large")
    page = opened(Result([], Coverage(files_failed=(failed,), functions_skipped=(skipped,)), hidden=2))
    expect(page.get_by_role("main")).to_have_text(
        "No warnings, but 1 file and 1 function could not be analysed. With --all there would be 2 more."
    )
    page.keyboard.type("jn")
    page.get_by_role("button", name="Not analysed: 1 file and 1 function").click()
    entries = page.get_by_role("dialog").get_by_role("listitem").all_text_contents()
    assert entries == ["bad.c'x.h' file not foundpass -I", "oddtoo largea.c:3"]


@once
def test_a_page_with_a_baseline_does_not_pass_for_a_clean_run(opened):
    page = opened(Result([], Coverage(), left_out={"baseline": 3, "filters": 0}))
    expect(page.get_by_role("main")).to_have_text("No warnings to show. Left out: 3 known to the baseline.")
    page.get_by_role("button", name="Analysed").click()
    expect(page.get_by_role("dialog")).to_contain_text("This page lists 0 warnings. Left out: 3 known to the baseline.")


@once
def test_reviews(opened, result):
    reviews = [Review(State.NEW), Review(State.KNOWN), Review(State.KNOWN, Verdict.INTENDED, "freed at exit")]
    warnings = [replace(each, review=review) for each, review in zip(result.warnings, reviews, strict=False)]
    page = opened(Result(warnings, Coverage()))
    for choice, found in {"new": "a", "known": "bc", "not triaged": "ab", "intended": "c"}.items():
        page.select_option("#review", choice)
        assert listed(page) == found
    expect(page.get_by_role("button", name="Intended")).to_have_attribute("aria-pressed", "true")
    expect(page.get_by_role("textbox", name="Note")).to_have_value("freed at exit")


def test_light_and_dark(opened, result):
    page = opened(result)
    light = "rgb(255, 255, 255)"
    expect(page.locator("body")).to_have_css("background-color", light)
    page.emulate_media(color_scheme="dark")
    expect(page.locator("body")).not_to_have_css("background-color", light)
    page.get_by_role("button", name="Light or dark").click()
    expect(page.locator("body")).to_have_css("background-color", light)
    page.reload()
    expect(page.locator("body")).to_have_css("background-color", light)


@once
def test_ten_thousand_warnings_make_only_the_rows_in_view(opened):
    files = [source(f"file{number}.c") for number in range(10)]
    warnings = [warning(f"w{number:04}", files[number % 10], number // 10 + 1) for number in range(10_000)]
    page = opened(Result(warnings, Coverage()), "#id=w5000")
    expect(page.locator(".row[aria-selected=true]")).to_be_in_viewport()
    page.keyboard.press("End")
    expect(heading(page)).to_have_text("w9999 leaks")
    page.get_by_role("listbox").evaluate("list => list.scrollTop = 0")
    expect(page.locator(".row").first).to_contain_text("w0000")
    assert page.locator(".row").count() < 40
    page.get_by_role("searchbox").fill("w12")
    expect(page.get_by_role("status")).to_have_text("100 of 10,000 warnings")
