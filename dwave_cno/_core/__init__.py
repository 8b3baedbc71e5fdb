"""What every station shares: problem arrays, settings, compilation and the machine's limits."""
