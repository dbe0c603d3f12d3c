"""The machine on which a path runs: its values, its memory, and the rules that a step may break."""
