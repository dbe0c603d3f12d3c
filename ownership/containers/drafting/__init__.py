"""Turn a routine's trace into a draft: facts become element effects, which are grouped into cases of a signature."""
