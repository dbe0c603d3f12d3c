"""Where paths meet: shrink each state, choose which to keep apart, and join the rest."""
