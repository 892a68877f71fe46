"""Pooling, contrasts and their figures, for any analysis."""
