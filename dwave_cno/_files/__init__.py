"""One module for each format, one table of formats, and one way to open text."""
