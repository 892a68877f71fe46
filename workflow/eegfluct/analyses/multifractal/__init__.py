"""Multifractal DFA, beside what monofractal surrogates give."""
