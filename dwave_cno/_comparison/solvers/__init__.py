"""Scripts that read a model as JSON, and print a solver's values and its seconds."""
