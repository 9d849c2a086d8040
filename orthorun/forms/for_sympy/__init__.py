"""The SymPy objects that the library hands out."""
