"""Published values, criteria and verdicts."""
