"""A walker between walls, in numbers. Only its coordinate across them is followed."""
