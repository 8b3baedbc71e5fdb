"""One module or folder for each kind of network. Kernels see only arrays."""
