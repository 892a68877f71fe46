"""The Python calls: one recording, a whole study, and results that are on disk."""
