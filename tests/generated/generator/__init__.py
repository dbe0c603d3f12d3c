"""Seeded programs that are correct by construction, and faulty ones that differ from them in one line.

`program` holds the text and its possible faults, and knows no language. Each language is a package whose
`generate(seed)` returns a `Program`, with the entry point `int run(unsigned bits)`.
"""
