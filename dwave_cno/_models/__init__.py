"""Builds dimod's models from tours, assignments and other problems."""
