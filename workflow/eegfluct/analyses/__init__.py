"""Each analysis, the form of its declaration, and the list of all."""
