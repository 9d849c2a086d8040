"""Compare the equations of a manuscript with what orthorun derives, and say exactly what was judged.

One rule shapes this package: every part of a display is accounted for. Each link, remark, label, prime, accent and
argument is entered in an `account`, and leaves it only when some step has given it a meaning and judged it. What is
still there at the end is the verdict's list `unchecked`. A failure counts only if nothing in that list could mend it.

The steps for one claim are these.

1. `claims` reads the claims file, and `sources` finds the formula in it or in the manuscript.
2. `subject` says what the claimed quantity is like, and `structure` does so for a part of the model, such as Γ.
   `vocabulary` gives a value to every name that the claim defines.
3. `admissible` sets out the values at which the claim must hold, and `regimes` splits them where the quantity changes
   its form. `derivations` derives each true value once.
4. `readings` judges the claim in one reading. It leaves the meaning of the printed equation to `equations/`, its limits
   and integrals to `calculus/`, and the comparison of two formulas to `comparing/`. The result is its `findings`.
5. `verdicts` tries the other readings of a claim that does not hold, and gives the verdict. `diagnosis` looks for the
   cause of a failure, and tries each hint before it is given.

`undecided` holds the errors of a claim that has no verdict, and `wording` prints formulas and numbers in a verdict.
"""
