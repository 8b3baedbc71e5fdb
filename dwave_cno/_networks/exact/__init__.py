"""Moves that HiGHS makes: sub-problems solved exactly, and branch and cut on the whole model."""
