"""How often the drafts for unknown functions agree with the shipped specs, when a program is checked without those.

Usage: python benchmarks/drafts.py PROJECT_FOLDER...
"""

import sys
from collections import Counter
from pathlib import Path
from unittest.mock import patch

from ownership.driver.pipeline import analyse
from ownership.driver.settings import Settings
from ownership.spec.loader import load
from ownership.spec.vocabulary import RESULT, New, Set, Signature, Step, Take
from ownership.spec.vocabulary import Path as SpecPath
from ownership.valueflow.unknown.drafting import Drafter


def transfers(signature: Signature) -> set[tuple[str, SpecPath]]:
    """The arguments that it takes, and the results and out-parameters that it gives."""
    effects = [effect for outcome in signature.outcomes for effect in outcome.effects]
    takes = {("take", each.path) for each in effects if isinstance(each, Take) and not each.path.steps}
    stores = (each for each in effects if isinstance(each, Set) and isinstance(each.source, New) and each.source.share)
    return takes | {
        ("give", each.target) for each in stores if each.target == RESULT or each.target.steps == (Step.LOAD,)
    }


def main() -> None:
    shipped, total = load().signatures, Counter[str]()
    for project in map(Path, sys.argv[1:]):
        with patch("ownership.driver.pipeline.libraries_used", return_value=frozenset()):
            drafts = Drafter(analyse(Settings([project], project)).unknown).drafts()
        counts = Counter[str]()
        for name in sorted(drafts.keys() & shipped.keys()):
            drafted, right = transfers(drafts[name].signature), transfers(shipped[name])
            counts.update(
                functions=1, agreed=len(drafted & right), wrong=len(drafted - right), missed=len(right - drafted)
            )
            for verdict, each in (("wrong", drafted - right), ("missed", right - drafted)):
                for verb, path in sorted(each, key=str):
                    print(f"  {verdict}: {name}: {verb} {'the result' if path == RESULT else path.root + 1}")
        print(project.name, dict(counts))
        total += counts
    print("in all", dict(total))


if __name__ == "__main__":
    main()
