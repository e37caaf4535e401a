"""The command `minflow`.

These modules declare the commands, and import what does the `work` only when one is called.
So `--help` waits for no NumPy, Numba or Polars.
"""
