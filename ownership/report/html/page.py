"""Put the page together. Other people's text is only ever in its data, and the browser runs only our script."""

import json
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from string import Template

from ownership.findings.result import Result
from ownership.report.html.content import content_of

_SCRIPTS = (
    *("elements", "highlight", "verdicts", "judging", "filters", "list", "source", "evidence", "detail", "cause"),
    *("warning", "coverage", "address", "keys", "theme", "views", "main"),
)
"""They share one scope, and each uses only those before it."""
_STYLES = ("page", "list", "detail", "source", "judging", "screens")


def render(result: Result) -> str:
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    style = "\n".join(_asset(f"{name}.css") for name in _STYLES)
    # With no `<`, nothing in the data can end its element.
    data = json.dumps(content_of(result), separators=(",", ":")).replace("<", "\\u003c")
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; img-src data:; "
        "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
    )
    digest = sha256(data.encode()).hexdigest()[
        :12
    ]  # by which the script knows the verdicts that were given in this page
    return Template(_asset("page.html")).substitute(policy=policy, style=style, data=data, digest=digest, script=script)


def _asset(name: str) -> str:
    """In ASCII, so that no encoding of standard output can change what the policy's digests cover."""
    return (files(__package__) / "assets" / name).read_text(encoding="ascii")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
