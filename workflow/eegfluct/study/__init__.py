"""Settings, and the steps from signals to tables, claims and the report."""
