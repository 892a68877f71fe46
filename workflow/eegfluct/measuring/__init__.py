"""What every analysis needs to measure a record: its signals, scales and references."""
