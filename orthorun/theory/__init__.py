"""From a walk to formulas. `quantities` holds the one table of what can be derived."""
