"""Turn dropped constraints into warnings: what each means and how sure it is, which go together, and their words."""
