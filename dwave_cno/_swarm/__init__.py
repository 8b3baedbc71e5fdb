"""Algorithm 3, and apart from it the budget and the race between kinds of network."""
