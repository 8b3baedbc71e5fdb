"""The constraint network: rows with adaptive weights, and moves that repair what they break."""
