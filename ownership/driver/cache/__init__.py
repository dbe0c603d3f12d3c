"""What earlier runs worked out. An entry's key is a digest of all that went into it, so none is ever stale."""
