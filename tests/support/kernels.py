"""Runs the algorithms' kernels as plain Python, where an index out of bounds is an error."""

import sys

from app.flow.algorithms import catalog
from app.flow.kernel import Kernel

MODULES = [module for name, module in sys.modules.items() if name.startswith(catalog.__package__)]


def replace_everywhere(monkeypatch, name, make):
    """`make` is given the function of that name, and returns what is to stand in for it."""
    for module in MODULES:
        if name in vars(module):
            monkeypatch.setattr(module, name, make(vars(module)[name]))


def interpret_kernels(monkeypatch):
    for module in MODULES:
        for name, value in list(vars(module).items()):
            if isinstance(value, Kernel):
                monkeypatch.setattr(module, name, value.py_func)
