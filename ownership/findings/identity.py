"""Ids that stay the same when code moves within its file, or the checkout moves."""

from collections import Counter
from collections.abc import Iterable
from hashlib import sha256
from pathlib import PurePath

from msgspec.structs import replace

from ownership.findings.warning import Warning


def identified(warnings: Iterable[Warning]) -> list[Warning]:
    """Warnings that read alike are told apart by their order in the source.

    Give this all of a program's warnings, so that an id does not depend on which are shown.
    """
    seen: Counter[tuple[str, ...]] = Counter()
    named = []
    for warning in sorted(warnings, key=lambda warning: (warning.at, warning.rank)):
        key = (warning.kind.value, PurePath(warning.at.file).name, warning.function, warning.message)
        seen[key] += 1
        fingerprint = "\0".join([*key, str(seen[key])]).encode(errors="surrogatepass")
        named.append(replace(warning, id=sha256(fingerprint).hexdigest()[:12]))
    return named
