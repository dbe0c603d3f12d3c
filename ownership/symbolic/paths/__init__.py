"""Which paths are followed, and how they come together again."""
