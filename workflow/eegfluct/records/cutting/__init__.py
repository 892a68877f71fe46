"""Which time of a record is used: its events, its splices and the stretches between."""
