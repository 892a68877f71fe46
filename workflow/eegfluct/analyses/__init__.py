"""One folder for each analysis, and what they share."""
