"""Every budget for optional work: what may be spent on a shorter or a better answer before a plainer one is given.

The unit is that of `algebra.budget`: very roughly a microsecond, but counted from the sizes of polynomials, so that
the outcome is the same on every machine. Work that is refused altogether is in `limits.py`.
"""

# Deriving.
CONDITIONS = 300_000  # on the proofs that simplify the conditions of a result
MOMENT_IN_TRAP = 400_000  # on multiplying out one moment, which otherwise stays in named steps

# Deriving along one axis.
WALL_CONDITION = 50_000  # on the determinant that says when a set of states is left for good
WALL_EXPRESSION = 150_000  # on multiplying out one expression
WALL_FACTORS = 4 * WALL_EXPRESSION  # on factoring one
WALL_DETERMINANTS = 200_000  # on solving a linear system by determinants, and not in named steps
WALL_MODE_COMPONENT = 200_000  # on shortening one component of a mode
WALL_PAUSES = 400_000  # on eliminating the states at rest in closed form
WALL_PRINTED_FORM = 400_000  # on the hyperbolic form of one result
WALL_HIDDEN_FACTORS = 500_000  # on finding factors that names may hide

# Shortening. The formulas of a document share its budget.
DOCUMENT = 1_700_000
FORMULA = 800_000  # the most for one formula
LEAST_FOR_FORMULA = 70_000  # which it gets even when the document's budget is spent
LEAST_FOR_COEFFICIENT = 80_000  # the same for a named coefficient, until the document is overdrawn by a quarter

# Generating code.
CLOSED_FORM_IN_CODE = 300_000  # on one closed form along an axis; without it the function solves numerically
