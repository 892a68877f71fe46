"""What every study has, whatever its analyses: its records, channels and signals."""
