"""The mathematics, on arrays: expansion over time, algorithms, and the checker."""
