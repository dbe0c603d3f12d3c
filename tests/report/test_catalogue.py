"""The descriptions of the kinds, as read from their pages."""

import pytest

from ownership import Kind
from ownership.findings.catalogue import described


@pytest.mark.parametrize("kind", Kind)
def test_every_kind_is_described(kind):
    description = described(kind)
    assert description.title and description.weaknesses
    assert description.summary.endswith(".")
    assert f"// {kind}\n" in description.help
    assert ".md" not in description.help  # such a link would lead nowhere from a report


def test_a_description():
    description = described(Kind.INVALID_FREE)
    assert description[:3] == ("What is released was not allocated", "high", (590, 761))
    assert description.summary.startswith("What is released is a local")
