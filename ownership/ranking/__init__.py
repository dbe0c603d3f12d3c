"""Give each warning its rank, from the replay's answers to its claims and the support for the beliefs behind them."""
