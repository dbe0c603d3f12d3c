"""The language server. One process speaks the protocol, and another keeps the program and checks it."""
