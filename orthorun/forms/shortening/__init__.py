"""The search for a short exact form of a formula, such as a physicist would print.

`compactor.py` takes each formula of a document through these steps.

1. Choose variables. A combination of parameters, such as a relaxation rate, may replace one of them:
   `change_of_variables.py`. Steps 2 and 3 are made for the few best choices, and the easiest to read is kept.
2. Write each fraction, as one quotient or as a sum of terms that mean different things: `fraction_search.py`. Its
   numerator and denominator are split into summands that factor, and so on downwards: `polynomial_search.py`, with
   `factorer.py`. `search_spaces.py` keeps one such search for each choice of variables.
3. Put the fractions together. A function of time is ordered by its rates, in `time_scales.py`, and exponentials, sines
   and roots are tidied in `last_touches.py`.
4. Prove that nothing has changed: `rewriting_checks.py`.

All this is optional, and is paid from the budget in `document_budget.py`. If a formula is too long, the budget runs out
or the proof fails, the formula is only collected in powers of k and s: `collected.py`.
"""
