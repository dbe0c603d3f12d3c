"""The language server, over its real protocol."""

import json

import psutil

HEADER = """
void *malloc(__SIZE_TYPE__); void free(void *); int rand(void);
struct job { char *name; struct job *parent; };
struct job *job_new(struct job *parent);
void job_free(struct job *job);
"""
LIBRARY = """#include "job.h"
struct job *job_new(struct job *parent) {
    struct job *job = malloc(sizeof *job);
    if (job) { job->name = malloc(8); job->parent = parent; }
    return job;
}
void job_free(struct job *job) { if (job) free(job->name); free(job); }
"""
LEAKY = """#include "job.h"
int work(void) {
    struct job *job = job_new(0);
    if (rand())
        /* 😀é */ return 1;
    job_free(job);
    return 0;
}
"""
MENDED = LEAKY.replace("return 1;", "return job_free(job), 1;")
FILES = {"job.h": HEADER, "job.c": LIBRARY, "work.c": LEAKY}


def test_a_leak_comes_and_goes_with_each_save(editor):
    client = editor(FILES)
    [leak] = client.open("work.c")
    assert (leak["message"], leak["code"]) == (
        "'job' leaks at this return, after 'rand' returns nonzero [confirmed]",
        "leak",
    )
    assert leak["range"] == {"start": {"line": 4, "character": 18}, "end": {"line": 4, "character": 24}}
    steps = [(each["location"]["range"]["start"]["line"], each["message"]) for each in leak["relatedInformation"]]
    assert steps[0][0] == 2 and "'job_new'" in steps[0][1] and steps[-1][0] == 3
    assert client.save("work.c", MENDED) == []

    client.open("job.c")
    client.save("job.c", LIBRARY.replace("free(job); }", "}"))
    assert [each["code"] for each in client.shown("work.c")] == ["leak"]  # in a file that was not saved
    client.save("job.c", LIBRARY)
    assert not any(client.diagnostics.values())


def test_hover_says_who_owns_and_why(editor):
    client = editor(FILES, capabilities={"general": {"positionEncodings": ["utf-8"]}})
    [leak] = client.open("work.c")
    assert leak["range"]["start"]["character"] == 21
    client.open("job.c")
    client.open("job.h")

    def hover(name, start):
        before = FILES[name][: FILES[name].index(start)].split("\n")
        position = {"line": len(before) - 1, "character": len(before[-1].encode())}
        found = client.ask("textDocument/hover", textDocument=client.document(name), position=position)
        return found and found["contents"]["value"]

    assert hover("work.c", "job = job_new").splitlines() == [
        "'job' points to a new object, which 'work' must release or hand on.",
        "  work.c:3: it comes from 'job_new'",
        "  work.c:6: 'job_free' releases it here",
    ]
    assert hover("work.c", "job_new").startswith("The caller owns the result of 'job_new'.\n  job.c:3: it is allocated")
    assert "'job_free' takes over 'job'." in hover("job.h", "job_free")
    assert hover("job.c", "job) { if").startswith("'job_free' takes over 'job'.")
    assert "Its spec: " in hover("job.c", "malloc")
    owned = "'job.name' owns what it points to.\n  job.c:7: 'job_free' releases from it"
    assert hover("job.c", "name = ").startswith(owned) and hover("job.h", "name;").startswith(owned)
    assert hover("job.c", "parent = ").startswith("'job.parent' does not own what it points to.")
    assert hover("work.c", "if (") is None


def test_actions_record_a_verdict_or_add_a_comment(editor):
    client = editor(FILES)
    [leak] = client.open("work.c")
    context = {"diagnostics": [leak]}
    actions = client.ask(
        "textDocument/codeAction", textDocument=client.document("work.c"), range=leak["range"], context=context
    )
    false, _, bug, comment = actions

    [edit] = comment["edit"]["changes"][client.document("work.c")["uri"]]
    lines = LEAKY.splitlines(keepends=True)
    lines.insert(edit["range"]["start"]["line"], edit["newText"])
    assert client.save("work.c", "".join(lines)) == []
    client.save("work.c", LEAKY)

    def run(action):
        client.ask(
            "workspace/executeCommand", command=action["command"]["command"], arguments=action["command"]["arguments"]
        )

    run(bug)
    assert "there is no baseline to record it in" in client.messages()[-1]
    client.save("ownership.toml", 'baseline = "baseline.json"\n')
    run(bug)
    client.checked()
    assert [(each["severity"], each["message"][-16:]) for each in client.shown("work.c")] == [(3, "[confirmed, bug]")]
    run(false)
    client.checked()
    assert client.shown("work.c") == []
    [entry] = json.loads((client.root / "baseline.json").read_text())["warnings"]
    assert entry["verdict"] == "false-positive"


def test_specs_and_settings_have_diagnostics_too(editor):
    client = editor({**FILES, "a.own": "// é\nown(hep) void *get(void);\n", "ownership.toml": 'spec = "a.own"\n'})
    [fault] = client.open("a.own")
    assert fault["message"].startswith("unknown family 'hep'") and fault["range"]["start"] == {
        "line": 1,
        "character": 4,
    }
    assert ["not analysed" in each["message"] for each in client.open("work.c")] == [True]
    assert "has no pointer 'work'" in client.save("a.own", "assume job_free takes work;\n")[0]["message"]
    assert client.save("a.own", "assume job_new lends return;\n") == []
    assert "leak" not in [each["code"] for each in client.shown("work.c")]
    assert "unknown key 'spek'" in client.save("ownership.toml", "spek = 1\n")[0]["message"]


def test_nothing_ends_the_server(editor):
    client = editor(FILES, "job.c", "work.c")
    for body in (b"{", b"[]", b"\xff\xfe", b'{"jsonrpc": "2.0", "method": "textDocument/didSave", "params": {}}'):
        client.send(body)
    client.tell("no/such/method")
    client.tell("textDocument/didOpen", textDocument={"uri": "untitled:1", "languageId": "c", "version": 1, "text": ""})
    assert len(client.open("work.c")) == 1
    [failure] = client.save("work.c", "int work( {\n")
    assert failure["severity"] == 1 and failure["message"].startswith("not analysed: ")
    (client.root / "other.c").write_text("int other;\n")
    assert client.open("other.c")[0]["message"] == "not analysed: it has no code in the program that was checked"

    [workspace] = psutil.Process(client.process.pid).children()
    workspace.kill()
    client.save("work.c", LEAKY)  # the server may learn of the death only now
    assert [each["code"] for each in client.save("work.c", LEAKY)] == ["leak"]
