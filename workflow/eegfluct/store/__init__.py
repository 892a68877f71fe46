"""Array files, tables and receipts on disk."""
