"""What a model allows: batches, reductions and the constraints that it hides."""
