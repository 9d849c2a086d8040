"""The run-time code of generated modules: what they need besides formulas to give a right number, or none.

`emit.python.linking` copies into a module the definitions that it uses, each file's under that file's docstring. So
write both for the physicist who opens the module. `for_both/` is plain Python, and `for_numpy/` and `for_mpmath/` hold
the rest. Each opens with its steps and the file for each.

`derive` calls the same code for the numbers in time between walls, which have no formula.

Nothing here imports the rest of orthorun. Every name starts with an underscore, which keeps it apart from the
quantities and the parameters, and is defined only once for each back end.
"""
