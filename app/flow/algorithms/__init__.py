"""The minimum-flow algorithms, one a file, and the primitives that they share."""
