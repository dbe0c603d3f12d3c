"""One page that needs no other file: the result as data, and the script that shows it."""
