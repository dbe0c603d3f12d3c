import pytest

from ownership.spec.errors import SpecError
from ownership.spec.loader import load


@pytest.fixture
def files(tmp_path):
    def write(*contents):
        paths = [tmp_path / f"{number}.own" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return paths

    return write


def test_later_files_replace_earlier_ones_and_leave_the_shipped_specs_alone(files):
    specs = load(files("borrows malloc; borrows mine;", "noreturn void mine(void);"))
    assert specs.signatures["malloc"].outcomes[0].effects == ()
    assert specs.signatures["mine"].outcomes == ()
    assert load().signatures["malloc"].outcomes[0].effects
    assert "mine" not in load().signatures


def test_families_and_containers_are_shared(files):
    assert "f" in load(files("own(heap) GList<own box<char *> *> *f(void);", "container box<T>;")).signatures


def test_type_variables_are_not(files):
    with pytest.raises(SpecError, match="unknown type variable 'T'"):
        load(files("type T;", "void f(T p);"))


def test_shipped_specs_can_be_left_out(files):
    assert list(load(files("borrows f;"), shipped=False).signatures) == ["f"]


def test_a_container_keeps_its_arity(files):
    with pytest.raises(SpecError, match="already declared with 1 element type"):
        load(files("container GList<K, V>;"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "latin-1"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(files, encoding, newline):
    text = f"// café{newline}borrows f;{newline}"
    assert "f" in load(files(text.encode(encoding)), shipped=False).signatures
    with pytest.raises(SpecError, match=r"0\.own:3:1: error"):
        load(files(f"{text}?".encode(encoding)), shipped=False)


def test_files_that_cannot_be_read(files, tmp_path):
    for path, message in [(tmp_path / "no.own", "no such"), (tmp_path, "cannot read"), (*files(b"ELF\0"), "UTF-8")]:
        with pytest.raises(SpecError, match=message):
            load([path], shipped=False)


def test_a_replaced_signature_is_no_longer_a_shipped_one(files):
    assert load(files("borrows malloc, mine;")).shipped == load().signatures.keys() - {"malloc"}
