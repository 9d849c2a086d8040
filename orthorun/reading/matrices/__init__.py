"""A matrix, or a list of transitions, in any form.

A measured Γ comes as its author left it: among titles and totals, as counts or rates, by rows or by columns, rounded.

1. A reader for each form turns it into rows of cells (`found.py`). For text, `formats.py` chooses among
   `json_matrix.py`, `latex_matrix.py`, `r_code.py`, `literals.py` and `delimited.py`, which use `cells.py` and
   `printouts.py`. Binary files go to `workbooks.py`, `matlab_files.py` and `numpy_files.py`, and `containers.py`
   chooses among their parts.
2. `tables.py` finds the matrix among those cells, and `grids.py` makes it a square table, with `labels.py`,
   `headings.py` and, for a list, `transitions.py`.
3. `adoption.py` joins the table to the other keys of the model, and reads its numbers with `number_marks.py`.
4. `orientation.py` decides what it holds and which way it runs. `rounding.py` says how far a sum may be off, and
   `mending.py` puts it right.
5. If it holds the probabilities over one frame, `logarithm.py` gives the rates.
"""
