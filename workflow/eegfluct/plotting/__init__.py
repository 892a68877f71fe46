"""What all figures share. Only draw.py loads matplotlib when it is imported."""
