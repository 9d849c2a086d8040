"""Results in the forms that leave the program: text, JSON, LaTeX, Python and figures.

Nothing is derived here. A format for formulas starts from a `Report` (`report/results.py`), which holds each result as
a printed tree (`forms/tree.py`) with its abbreviations and conditions. It spells the tree, breaks it into lines and
lays out the rest. It learns what a quantity is from that quantity's row in `theory/table.py`. Only the
sentences of the LaTeX templates go by a quantity's name.

    what is written                where
    a derivation, as text          derivation_text.py
    a derivation, as JSON          derivation_json.py
    equations and the appendix     latex/
    a module for fitting           python/
    the figure                     figure/
    verdicts                       verdicts.py
    simulations and densities      numeric_tables.py

They share `infix.py` (a tree on one line), `wrapping.py` (line breaks), `columns.py` (tables for a terminal),
`templating.py` (Jinja2), `derived_values.py` (formulas as floats) and `files.py` (writing a file whole).

To add an output format to `derive`:

1. Write `derivation_NAME.py` here, with one function from a `Report` to a string. `derivation_json.py` is the shortest
   example, and `infix.py` has the printer to subclass for another language.
2. Give it a branch in `derivation` of `api/documents.py`, before the last one, which is LaTeX. Decide there whether it
   is `readable`, that is, whether a walk of numbers with a long exact form is written in decimals.
3. Add its name to `options.formats` of the command `derive`, in `cli/commands.py`.
"""
