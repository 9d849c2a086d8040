"""How a formula is written: from a derived skeleton to the tree that every output format prints.

A derivation hands over a skeleton, which is a small SymPy expression whose parts hold exact fractions of polynomials
(`algebra/parts.py`). Multiplied out, it is right but unreadable. Nothing here knows a model or a quantity.

1. The skeleton becomes a tree of nodes, which fixes the order of every term: `tree.py`. Either `shortening/` searches
   for a short exact form, or `decimals/` multiplies it out and rounds it.
2. Long pieces that recur get names, which all the formulas of a document share: `abbreviations.py`. Between walls a
   few more may follow: `two_lines.py`.
3. `emit/` prints the tree. For the library, `for_sympy/` turns it back into SymPy instead.

The other files are tools for these: `legibility.py` says how hard a tree is to read, `common_factors.py` pulls factors
out of sums, and `digits.py` writes numbers. The subfolders import the files here and never the reverse, and only
`for_sympy/` imports another subfolder.
"""
