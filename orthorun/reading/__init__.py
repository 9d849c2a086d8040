"""Text to objects: expressions, LaTeX, matrix files and model files. Nothing read here is ever evaluated as code."""
