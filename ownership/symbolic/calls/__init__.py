"""What a call does, if its callee has a spec or is not known."""
