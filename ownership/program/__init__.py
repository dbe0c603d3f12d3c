"""Translation units joined into one program: names, record layouts, calls and specs."""
