"""From formulas to printed results."""
