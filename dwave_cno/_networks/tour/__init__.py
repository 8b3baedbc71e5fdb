"""The tour network."""
