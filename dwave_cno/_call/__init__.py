"""The running call: its checked keywords, clock and threads, and the machine's limits."""
