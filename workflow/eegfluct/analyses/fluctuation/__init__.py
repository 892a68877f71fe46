"""F_DFA, Δlog F, α and crossovers."""
