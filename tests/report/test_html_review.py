"""Reviewing in the HTML report: finding warnings, linking to them, and giving verdicts."""

import json
import re
import shlex
from pathlib import Path

import pytest
from msgspec.structs import replace
from pages import MARKUP, SHELL, heading, listed, once, source, warning
from playwright.sync_api import expect

from ownership import Coverage, Location, Note, Rank, Result
from ownership.findings.causes import Cause, Settlement, Support
from ownership.findings.evidence import Evidence, Premise, Source
from ownership.findings.grouping import grouped
from ownership.findings.review import Review, State, Verdict
from ownership.findings.selection import result_of

pytestmark = pytest.mark.usefixtures("in_a_repository")

NOTE = f"{MARKUP} {SHELL} é"
ODD_FILE = "<b>$(id) & 'x'#1%.c"


def at(file, line, message="it leaks here too", **more):
    return Note(Location(file, line, 1), message, **more)


def reviewed(result, **reviews):
    """As against a baseline, which knows the warnings that are named."""
    return replace(result, warnings=[replace(w, review=reviews.get(w.id, Review(State.NEW))) for w in result.warnings])


def verdicts(page):
    return [
        "".join(row.locator(".badge:is(.bug, .intended, .false-positive)").all_text_contents())
        for row in page.locator(".row").all()
    ]


def note_field(page):
    return page.get_by_role("textbox", name="Note")


def saved(page):
    """The file that the page saves, and the command that it offers for that."""
    with page.expect_download() as download:
        page.get_by_role("button", name="Save").click()
    download.value.save_as(file := Path(download.value.suggested_filename))
    command = page.get_by_role("dialog").locator("pre").text_content()
    page.get_by_role("button", name="Close").click()
    return json.loads(file.read_bytes())["verdicts"], shlex.split(command)


@pytest.fixture
def few():
    one, odd, pool = source("one.c"), source(ODD_FILE), source("pool.c")
    premise = Premise("pool_take", Source.INFERRED, "own Item *pool_take(Pool *);", Location(pool, 3, 1))
    long = "'b' is passed to a function " + "that goes on and on, " * 8
    aside = at(one, 70, "it is also released here", is_aside=True)
    path = tuple(at(one, line, "when it goes on") for line in range(100, 900, 40))
    group = [
        warning(f"c{n}", file, 5, violations=(at(file, 5),), function=f"in_{n}") for n, file in enumerate([one, odd])
    ]
    group.append(warning("c2", one, 8, violations=(at(one, 8),)))
    warnings = [
        warning("a1", one, 900, evidence=Evidence(signatures=(premise,)), path=path),
        warning(
            "a2",
            one,
            30,
            message=long,
            function="evdns_base_resolve_reverse",
            violations=(at(one, 30), aside),
            path=path,
        ),
        *grouped((each, "cause") for each in group),
        warning("d", pool, 9, rank=Rank.LIKELY),
    ]
    return Result(warnings, Coverage())


def test_search_and_the_file_filter_cover_other_places_and_signatures(opened, few):
    page = opened(few)
    for words, found in {"pool_take": "a1", "own item": "a1", "one.c:8 too": "c1", "in_0": "c1", "c2": "c1"}.items():
        page.get_by_role("searchbox").fill(words)
        assert listed(page) == found
    page.get_by_role("button", name="Clear filters").click()
    for file, found in {"one.c": "a1bc1", ODD_FILE: "c1", "pool.c": "da1"}.items():
        page.select_option("#file", file)
        assert listed(page) == found
    expect(page.get_by_role("status")).to_have_text("2 of 4 warnings; the last one only refers to this file")


def test_a_row_shows_its_function_and_counts_only_faulty_places(opened, few):
    page = opened(few, "#id=a2")
    assert [row.locator(".places").all_text_contents() for row in page.locator(".row").all()] == [
        [],
        [],
        ["3 places"],
        [],
    ]
    function = page.locator(".row .function").nth(1)
    expect(function).to_have_text("evdns_base_resolve_reverse")
    expect(function).to_be_in_viewport(ratio=1)
    assert function.evaluate("name => name.scrollWidth <= name.clientWidth")
    expect(page.get_by_role("region", name="Related statements")).to_contain_text("it is also released here")
    assert page.get_by_role("region", name="Where else it shows").count() == 0
    page.keyboard.press("j")
    assert page.get_by_role("region", name="Where else it shows").get_by_role("listitem").count() == 2


def test_the_next_warning_opens_at_its_headline_and_keeps_the_focus(opened, few):
    page = opened(few)
    page.get_by_text("About leak").scroll_into_view_if_needed()
    page.get_by_role("region", name="Source").focus()
    page.keyboard.press("j")
    expect(heading(page)).to_contain_text("b is passed")
    expect(heading(page)).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("region", name="Source")).to_be_focused()
    page.locator("button.fold").first.focus()
    page.keyboard.press("p")
    expect(page.locator(".note.current")).to_be_in_viewport()
    expect(page.get_by_role("region", name="Source")).to_be_focused()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_keys_do_not_change_a_menu_that_has_the_focus(opened, few):
    page = opened(reviewed(few))
    page.focus("#review")
    page.keyboard.press("ArrowDown")
    page.keyboard.type("nNj")
    expect(page.locator("#review")).to_have_value("new")
    expect(heading(page)).to_contain_text("b is passed")


def test_back_and_forward_retrace_the_review(opened, few):
    page = opened(few)
    steps = {
        "#id=a1": lambda: None,
        "#id=a2": lambda: page.keyboard.press("j"),
        "#rank=confirmed&id=a2": lambda: page.select_option("#rank", "confirmed"),
        "#search=po&rank=confirmed&id=a1": lambda: page.keyboard.type("/po"),
        "#search=pool&rank=confirmed&id=a1": lambda: page.keyboard.type("ol"),
    }
    for address, step in steps.items():
        step()
        expect(page).to_have_url(re.compile(f"{address}$"))
    page.go_back()
    expect(page.get_by_role("status")).to_have_text("3 of 4 warnings")
    page.go_back()
    expect(page.get_by_role("status")).to_have_text("4 warnings")
    page.go_back()
    expect(heading(page)).to_have_text("a1 leaks")
    page.go_forward()
    expect(heading(page)).to_contain_text("b is passed")


def test_links(opened, few):
    file = few.warnings[0].at.file
    unlisted = (
        warning("e1", file, review=Review(State.KNOWN, Verdict.FALSE_POSITIVE, MARKUP)),
        warning("e2", file, rank=Rank.ESCAPE),
        warning("e3", file),
    )
    page = opened(replace(reviewed(few, d=Review(State.KNOWN, entry="f0")), unlisted=unlisted))
    page.select_option("#file", ODD_FILE)
    own = page.get_by_role("link").get_attribute("href")
    for address, shown, notice, rows in [
        ("#id=C2", "c1 leaks", "", "a1bc1d"),
        (own, "c1 leaks", "", "c1"),
        ("#id=f", "d leaks", "", "a1bc1d"),
        ("#id=a", "a1 leaks", "2 ids start with a", "a1b"),
        ("#id=d&rank=confirmed", "d leaks", "The filters were cleared", "a1bc1d"),
        ("#file=<i>gone.c&rank=likely", "d leaks", "no file <i>gone.c, so that part of the link was ignored", "d"),
        ("#id=e1", f'e1 was triaged as false positive ("{MARKUP}")', "", "a1bc1d"),
        ("#id=e2", "e2 is ranked escape, which only --all lists", "", "a1bc1d"),
        ("#id=e3", "e3 was left out by this report's filters", "", "a1bc1d"),
        ("#id=e", "3 ids start with e", "", "a1bc1d"),
        ("#id=99", "no warning 99. It may have been fixed.", "", "a1bc1d"),
    ]:
        page.evaluate("address => new Promise(done => { onhashchange = () => done(); location = address })", address)
        assert shown in page.get_by_role("main").text_content()
        assert notice in page.locator("#notice").text_content()
        assert (page.locator("#notice").is_visible(), listed(page)) == (bool(notice), rows)


def test_verdicts_by_key_and_by_mouse_survive_a_reload(opened, few):
    page = opened(few)
    page.select_option("#review", "not triaged")
    page.keyboard.type("fe")
    page.keyboard.insert_text(NOTE)
    page.keyboard.type("\njbj")
    note_field(page).fill("no verdict yet")
    expect(page.get_by_role("group", name="Verdict")).to_contain_text("A note is saved only with a verdict.")
    page.get_by_role("button", name="Intended").click()
    page.keyboard.type("jbxiu")
    assert verdicts(page) == ["false positive", "bug", "intended", ""]
    page.keyboard.type("u")
    assert verdicts(page)[-1] == "bug"
    expect(page).to_have_url(re.compile("id=d$"))
    page.reload()
    expect(page.get_by_role("status")).to_have_text("1 of 4 warnings")  # the filter stays, and so does the open warning
    page.select_option("#review", "")
    assert verdicts(page) == ["false positive", "bug", "intended", "bug"]
    page.get_by_role("searchbox").fill("$(touch")
    assert listed(page) == "a1"
    expect(note_field(page)).to_have_value(NOTE)
    expect(page.get_by_role("button", name="False positive")).to_have_attribute("aria-pressed", "true")
    assert page.locator("img").count() == 0
    found, _ = saved(page)
    assert {each["id"]: (each["verdict"], each["note"]) for each in found} == {
        "a1": ("false-positive", NOTE),
        "a2": ("bug", ""),
        **dict.fromkeys(("c0", "c1", "c2"), ("intended", "no verdict yet")),
        "d": ("bug", ""),
    }


@once
def test_later_reports_take_a_merged_verdict_from_their_baseline(opened, few):
    page = opened(reviewed(few))
    page.keyboard.type("fjb")
    saved(page)
    opened(
        reviewed(few, a1=Review(State.KNOWN, Verdict.FALSE_POSITIVE), a2=Review(State.KNOWN, Verdict.INTENDED)),
        "#id=a2",
    )
    expect(page.get_by_role("group", name="Verdict")).to_contain_text("The baseline has intended.")
    expect(page.locator("#save")).to_have_text("Save 1 verdict")
    first, second, *rest = few.warnings
    wider = replace(second, violations=(*second.violations, at(second.at.file, 31)))
    opened(replace(few, warnings=[first, wider, *rest]))  # as after `forget`, and one more faulty place
    assert verdicts(page) == [""] * 4
    opened(reviewed(few))
    assert verdicts(page) == ["false positive", "bug", "", ""]


@once
def test_two_tabs_share_their_verdicts(opened, few):
    page = opened(few)
    with page.context.new_page() as other:
        other.goto(page.url)
        other.keyboard.type("jb")
        page.keyboard.press("f")
        for each in (page, other):
            expect(each.locator(".row .review")).to_have_text(["false positive", "bug"])


@once
def test_a_browser_without_storage_still_saves(opened, few):
    page = opened(few)
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full') } }")
    page.keyboard.press("b")
    expect(page.get_by_role("alert")).to_contain_text("save them before you close")
    assert [each["id"] for each in saved(page)[0]] == ["a1"]


def test_from_a_check_through_the_page_into_the_next_check(opened, run, monkeypatch):
    monkeypatch.delenv("OWNERSHIP_RUNS")
    leaks = "".join(f"void {name}(void) {{ char *p = malloc(1); *p = 0; }}\n" for name in ("one", "two", "three"))
    source(ODD_FILE, f"void *malloc(__SIZE_TYPE__);\n{leaks}")
    page = opened(run("check", "-j1", "--format", "html")[1])
    page.keyboard.type("ie")
    page.keyboard.insert_text(NOTE)
    page.keyboard.type("\njf")
    _, (program, *arguments) = saved(page)
    assert (program, run(*arguments)[0]) == ("ownership", 0)
    page.get_by_role("button", name="Bug").click()  # a change of mind, after the first merge
    saved(page)
    assert "Of 2 verdicts: 1 recorded, 1 there already, 0 left out." in run(*arguments)[2]
    entries = json.loads(Path("baseline.json").read_bytes())["warnings"]
    assert [(each["file"], each["function"], each["verdict"], each.get("note")) for each in entries] == [
        (ODD_FILE, "one", "intended", NOTE),
        (ODD_FILE, "two", "bug", None),
    ]
    opened(run("check", "-j1", "--format", "html", "--baseline", "baseline.json")[1], f"#id={entries[0]['id'][:5]}")
    expect(page.get_by_role("main")).to_contain_text("was triaged as intended")
    assert page.locator(".row .function").all_text_contents() == ["three"]


@pytest.fixture
def caused():
    """The group of b, c and d rests on two causes, and a third cause has only hidden warnings."""
    file = source(ODD_FILE)
    large = Cause(
        id="c1",
        belief=f"'{MARKUP}' takes its argument.",
        support=(Support(Location(file, 700, 1), MARKUP),),
        settlements=(Settlement("borrows", "it only reads it", f"assume `{SHELL}` borrows p;"),),
    )
    small, unseen = Cause(id="c2", belief="'pool' owns."), Cause(id="c3", belief="'queue' owns.")

    def resting(id, line, cause, **fields):
        return warning(id, file, line, violations=(at(file, line),), evidence=Evidence(cause=cause), **fields)

    group = grouped(
        (resting(id, 20 + n, cause), "") for n, (id, cause) in enumerate(zip("bcd", (large, large, small), strict=True))
    )
    hidden = [resting("x", 1, large, rank=Rank.ESCAPE), resting("y", 2, unseen, rank=Rank.ESCAPE)]
    return result_of(
        [resting("a", 10, large), *group, resting("e", 30, large), warning("f", file, 40), *hidden], Coverage(), False
    )


def test_a_cause_shows_its_count_its_support_and_how_to_settle_it(opened, caused):
    page = opened(caused)
    expect(page.get_by_role("region", name="It rests on")).to_contain_text("4 warnings and 1 hidden")
    page.get_by_role("button", name="Causes").click()
    assert page.locator(".row .head").all_text_contents() == [
        "4 warnings and 1 hidden",
        "1 warning",
        "1 hidden warning",
    ]
    expect(heading(page)).to_have_text(f"{MARKUP} takes its argument.")
    expect(page.locator(".line.current + .note.current")).to_be_in_viewport()
    expect(page.locator(".line.current")).to_have_text("call_700();")
    for name, text in {"line": f"assume `{SHELL}` borrows p;", "command": "ownership settle c1 borrows"}.items():
        control = page.get_by_role("button", name=f"Copy the {name} for borrows")
        expect(control).to_be_in_viewport()
        control.click()
        expect(control).to_have_text("Copied")
        assert page.evaluate("navigator.clipboard.readText()") == text
    assert page.locator("img").count() == 0
    page.keyboard.press("c")
    assert listed(page) == "abe"
    expect(page).to_have_url(re.compile("#cause=c1&id=a$"))
    page.keyboard.type("cjjf")
    expect(page.get_by_role("main")).to_contain_text("ownership report --cause c3")
    expect(page).to_have_url(re.compile("#view=causes&id=c3$"))
    page.reload()
    expect(heading(page)).to_have_text("queue owns.")
    page.get_by_role("searchbox").fill("queue")
    expect(page.get_by_role("status")).to_have_text("1 of 3 causes")
    opened(caused, "#view=causes&id=c9")
    expect(page.get_by_role("main")).to_have_text("This report has no cause c9. It may have been settled.")


def test_a_verdict_on_a_cause_spares_those_given_singly_and_other_causes(opened, caused):
    page = opened(caused)
    page.keyboard.type("bce")
    page.keyboard.insert_text(NOTE)
    page.keyboard.type("\nfi")
    expect(page.get_by_role("group", name="Verdict")).to_contain_text("For 3 warnings; 1 with a verdict")
    expect(page.locator(".row .review")).to_have_text("4 triaged")
    page.keyboard.type("xu")
    expect(page.get_by_role("alert")).to_contain_text("Undid the last change to 3 warnings.")
    expect(page).to_have_url(re.compile("#view=causes&id=c1$"))
    page.reload()
    expect(note_field(page)).to_have_value(NOTE)
    found = {each["id"]: (each["verdict"], each["note"]) for each in saved(page)[0]}
    assert found == {"a": ("bug", ""), **dict.fromkeys("bce", ("intended", NOTE))}
    page.get_by_role("region", name="Its warnings").get_by_role("button", name="b leaks").click()
    expect(page.get_by_role("group", name="Verdict")).to_contain_text("Its places have different verdicts.")


@once
def test_the_offered_command_settles_a_real_cause(opened, run, monkeypatch):
    monkeypatch.delenv("OWNERSHIP_RUNS")
    callers = "".join(f'int {name}(void) {{ return intern("{name}") != 0; }}\n' for name in ("one", "two"))
    source(ODD_FILE, f"char *strdup(const char *);\nchar *intern(const char *s) {{ return strdup(s); }}\n{callers}")
    page = opened(run("check", "-j1", "--format", "html")[1])
    page.get_by_role("button", name="Review this cause").click()
    line, command = page.get_by_role("listitem").filter(has_text="lends").locator("pre").all_text_contents()
    assert run(*shlex.split(command)[1:])[0] == 0
    assert line in Path("ownership.own").read_text()
    assert run("check", "-j1")[0] == 0
