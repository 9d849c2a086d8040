"""A simulation beside the values that it should give."""
