"""The library: one call for each command. Only the names that `orthorun` itself exports are public.

A call checks its arguments (`arguments.py`), takes the lock of `threads.py`, calls the folders below, and announces any
notes (`notes.py`).

    load, Walk                 walks.py; the list of built-in models is in builtin.py
    derive                     derivations.py, for SymPy; documents.py, for text, JSON and LaTeX
    appendix, codegen          documents.py
    check                      checks.py
    density, simulate, plot    densities.py, simulations.py, figures.py

`output.py` hands the command line what it needs to write a file.
"""
