"""Running jobs: the solver process, and the dispatchers that keep it fed."""
