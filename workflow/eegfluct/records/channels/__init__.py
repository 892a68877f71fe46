"""What each channel is, where it lies, and which ones are used."""
