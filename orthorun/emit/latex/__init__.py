"""Derivations as LaTeX: an appendix for a paper, a bare list of equations, and the displays of a notebook.

The text must compile in one narrow column, where TeX cannot break a formula by itself, and our symbols must give way
to the author's. Python makes the mathematics, and the sentences are in `templates/`, which a user may replace.

1. `spelling.py` writes names and free text, and chooses our letters.
2. `formulas.py` writes a printed tree and breaks it to a width. `terms.py` builds the sums of an equation of motion.
3. `results.py` groups the results of a walk into displays with their conditions, and `remarks.py` words their notes.
4. `model.py` sets out a walk's states and matrices, and `diagram.py` places its states and arrows.
5. `walls.py` adds the equations of a walk with walls. `headings.py` adds those of a walk with a continuous heading,
   with its turning laws from `turns.py` and its drawings from `sketches.py`.
6. `derivation.py` sorts the walks into sections and fills a template for each; `summary.py` makes the closing table.
7. `pdf.py` runs pdflatex.

`notebook.py` takes steps 1 to 5 to mathematics mode, with no template. `released.py` holds all that only templates
copied from an earlier release ask for.
"""
