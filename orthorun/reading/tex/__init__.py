"""Read LaTeX: find an equation in a manuscript, and turn its mathematics into SymPy expressions.

The reader drops nothing that a person would see. What it cannot turn into an expression, such as a label on a name or a
remark beside a formula, it hands on as data, and `checking` decides what that means. The steps are these.

1. `tokens` cuts the source into TeX's tokens.
2. `document/` follows macros, files and counters, and `manuscript` finds a display by its number or its label.
3. `layout` strips sizes, spacing and fonts, which leaves `items`. `packages` holds the commands of physics and siunitx.
4. `displays` joins the rows of a display into formulas and remarks.
5. `mathematics` parses one formula. It leaves averages to `averages`, derivatives, integrals and limits to `calculus`,
   and every name that the claim does not define to `mentions`. All four move along the items with a `cursor`.

`names` spells a printed name as a claim does. `notation` and `marks` are what the parser hands on, and `context` is
what it is told.
"""
