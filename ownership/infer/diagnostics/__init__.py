"""From dropped constraints to warnings: what each means and how sure it is, then which go together, then the words."""
