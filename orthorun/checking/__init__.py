"""Claims and manuscripts, compared with what orthorun derives."""
