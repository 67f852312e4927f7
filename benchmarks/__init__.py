"""Side-by-side timings. `make bench` runs them; docs/performance.md gives the method."""
