"""ρDCCA, partial ρ and DMCx²."""
