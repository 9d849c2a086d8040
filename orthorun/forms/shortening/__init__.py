"""The search for a short form of a formula."""
