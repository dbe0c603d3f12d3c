"""Read the annotations and attributes of a program into the vocabulary of specs."""
