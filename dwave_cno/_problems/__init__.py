"""The problems as plain arrays, without labels."""
