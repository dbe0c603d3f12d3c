"""Headers that many files share, parsed once for all of them."""
