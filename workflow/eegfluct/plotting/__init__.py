"""The shared style, axes and sheet. Only draw.py loads matplotlib when imported."""
