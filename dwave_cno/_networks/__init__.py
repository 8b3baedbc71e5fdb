"""One module for each kind of network. Kernels see only arrays."""
