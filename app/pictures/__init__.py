"""Results as SVG. However large the result, a picture stays small enough to read."""
