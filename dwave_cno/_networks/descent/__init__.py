"""Weighted descent: a Hopfield network whose penalties learn."""
