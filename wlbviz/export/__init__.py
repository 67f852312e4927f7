"""Pages that need no server: an example, precomputed over a grid of α and draw counts."""
