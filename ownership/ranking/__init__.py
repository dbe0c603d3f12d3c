"""Give each warning its rank, from what the replay has answered to its claims."""
