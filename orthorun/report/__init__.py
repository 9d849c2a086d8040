"""From the formulas of a walk to a `Report`: printed trees that share their abbreviations. Every format starts here.

1. `results.py` asks `theory` for each formula, and decides between exact forms and decimals.
2. `rates.py` finds the combinations of parameters that an author would name, such as the relaxation rates.
3. `writer.py` hands each formula, with those candidates, to `forms.shortening` or `forms.decimals`.
4. `conditions.py` holds the printed conditions of each result, and finds those that all results share.
"""
