"""Files that are broken, odd or hostile, and the files that they include."""

import codecs
import shutil
from pathlib import Path
from xml.sax.saxutils import quoteattr

import pytest

from ownership.spec.gir.errors import GirError
from ownership.spec.gir.importer import import_gir
from ownership.spec.loader import load
from ownership.spec.names import TYPE_KEYWORDS
from ownership.spec.parser import parse
from ownership.spec.printer import format_signature

SHOP = Path(__file__).with_name("gir") / "Shop-1.0.gir"
SPACES = 'xmlns="http://www.gtk.org/introspection/core/1.0" xmlns:c="http://www.gtk.org/introspection/c/1.0"'
BOMB = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


def gir(body="", includes="", name='"Tiny"'):
    return f'<repository {SPACES}>{includes}<namespace name={name} version="1">{body}</namespace></repository>'


def maker(type, c_type):
    result = f'<return-value transfer-ownership="full"><type name="{type}" c:type="{c_type}"/></return-value>'
    return f'<function c:identifier="make">{result}</function>'


@pytest.fixture
def imported(tmp_path):
    def imported(content):
        file = tmp_path / "Tiny-1.gir"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        result = import_gir(file)
        assert parse(result.text(), "tiny.own", load()).signatures == result.specs.signatures
        return result

    return imported


BAD = {
    "the file is empty": " \n",
    "this is not XML; expected": "int main(void);",
    "this is not XML; expected a .gir": b"\x1f\x8b\x08\x00\xff",
    "compiled typelib": b"GOBJ\nMETADATA\r\n\x1a",
    "not GIR: it starts with <html>": "<html/>",
    "expected one <namespace>": "<repository/>",
    "has no name": gir(name='""'),
    "cut short": gir()[:-20],
    "not well-formed XML: mismatched tag": gir("<class>"),
    "entity declarations are refused": f'<!DOCTYPE r [<!ENTITY e0 "x">{BOMB}]>' + gir("<doc>&e9;</doc>"),
    "entity declarations": '<!DOCTYPE r [<!ENTITY e SYSTEM "other.xml">]>' + gir("&e;"),
    "nested more than": gir("<type>" * 5000 + "</type>" * 5000),
    "not valid UTF-16": gir().encode("utf-16")[:-1],
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_refused_with_its_cause(imported, cause):
    with pytest.raises(GirError) as refusal:
        imported(BAD[cause])
    assert cause in refusal.value.message


@pytest.mark.parametrize(
    ("mark", "encoding", "declared"),
    [
        (codecs.BOM_UTF8, "utf-8", "utf-8"),
        (b"", "utf-16", "utf-8"),
        (b"", "utf-16-le", "utf-16"),
        (b"", "utf-8", "utf-16"),
        (b"", "latin-1", "utf-8"),
        (b"", "cp1252", "cp1252"),
        (b"", "gbk", "GBK"),
    ],
)
def test_encodings(imported, mark, encoding, declared):
    text = f'<?xml version="1.0" encoding="{declared}"?>\r\n' + gir("<doc>\xe9</doc>" + maker("utf8", "char*"))
    assert list(imported(mark + text.encode(encoding)).specs.signatures) == ["make"]


def named_everywhere(word):
    name, pointer = quoteattr(word), quoteattr(word + "*")
    type = f'<type name="Thing" c:type={pointer}/>'
    out = f'<parameter name={name} direction="out" transfer-ownership="full"><type name="Thing"/></parameter>'
    return gir(
        f"""<record name="Thing" c:type={name}/>
        <function c:identifier="thing_unref"><parameters><parameter name={name}>{type}</parameter></parameters>
        </function>
        <function c:identifier={name} throws="1"><doc>*/ {name.replace("<", "")}</doc>
        <return-value transfer-ownership="full">{type}</return-value><parameters>{out}</parameters></function>""",
        name=name,
    )


@pytest.mark.parametrize("word", ["*", "a`b", "x;\nnoreturn void free(...);//", "*/ x", "a@2", "$x", "\u202e", "a::b"])
def test_text_stays_text(imported, word):
    result = imported(named_everywhere(word))
    assert list(result.specs.signatures) == ["thing_unref"]
    assert result.text().isascii()
    assert result.notes[0].startswith("left out")


@pytest.mark.parametrize(
    "word", sorted({*TYPE_KEYWORDS, "void", "int", "const", "return", "NULL", "error", "T", "T1", "array", "where"})
)
def test_keywords_are_names_like_any_other(imported, word):
    assert "thing_unref" in imported(named_everywhere(word)).specs.signatures


def test_a_type_does_not_replace_a_shipped_family(imported):
    assert not imported(named_everywhere("stream")).specs.families


def test_a_function_with_an_unknown_annotation_is_left_out(imported):
    result = imported(gir(maker("utf8", "char*").replace("full", "most")))
    assert not result.specs.signatures
    assert "'make'" in result.notes[0]


def test_circles_end(imported):
    alias = '<alias name="A"><type name="B"/></alias><alias name="B"><type name="A"/></alias>'
    classes = '<class name="C" parent="D"/><class name="D" parent="C"/>'
    assert not imported(gir(alias + maker("A", "A*"), '<include name="Tiny" version="1"/>')).notes
    assert imported(gir(classes + maker("C", "C*"))).specs.signatures


def test_a_missing_include_is_named_and_leaves_the_family_open(imported):
    body = '<class name="Thing" c:type="Thing" parent="Absent.Base"/>' + maker("Thing", "Thing*")
    result = imported(gir(body, '<include name="Absent" version="9"/>'))
    assert result.notes[0].startswith("cannot find the included Absent-9.gir")
    assert format_signature(result.specs.signatures["make"]) == "own Thing *make(void);"


def test_a_broken_include_is_named(imported, tmp_path):
    (tmp_path / "Broken-1.gir").write_text("<repository>")
    assert "Broken-1.gir:1: the file is cut short" in imported(gir("", '<include name="Broken" version="1"/>')).notes[0]


def test_includes_are_sought_on_the_path_and_nowhere_that_they_name(imported, tmp_path, monkeypatch):
    shutil.copytree(SHOP.parent, tmp_path / "more")
    assert imported(gir("", '<include name="more/Shop" version="1.0"/>')).notes
    monkeypatch.setenv("GI_GIR_PATH", str(tmp_path / "more"))
    result = imported(gir(maker("Shop.Tag", "ShopTag*"), '<include name="Shop" version="1.0"/>'))
    assert (result.notes, list(result.specs.families)) == ((), ["ShopTag"])
