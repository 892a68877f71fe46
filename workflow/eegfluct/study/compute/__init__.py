"""The per-subject jobs, and the array files they write. Loads no pandas."""
