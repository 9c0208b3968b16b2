"""Code that serves one notebook: a paper's own designs, readings and exhibits."""
