"""Decide whether two formulas are equal at all admissible values.

1. `comparison` tries one point, then an exact proof, and only without a proof many points.
2. For those points, `switches` finds where a formula may change its form, and `survey` visits every side of them.
3. `distributions` compares two densities peak by peak, and `densities` holds one against its Fourier transform.
   `time_courses` holds a function of time with no closed form against its Laplace transform.
4. After a failure, `ranges` looks for inequalities under which the two formulas do agree.
"""
