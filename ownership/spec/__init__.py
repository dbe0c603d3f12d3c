"""The vocabulary of ownership, and the language in which it is written."""
