"""Running jobs: the solver process, and the dispatcher that keeps it fed."""
