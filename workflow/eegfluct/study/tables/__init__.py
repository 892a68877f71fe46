"""From the per-subject arrays to tidy tables."""
