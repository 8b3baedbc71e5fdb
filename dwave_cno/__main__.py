"""Runs the command as `python -m dwave_cno`."""

from ._cli import main

raise SystemExit(main())
