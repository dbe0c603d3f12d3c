"""Turn the states in which a function returns into constraints on its inputs and outputs, and so into its signature."""
