"""F and DMCx² of each record as it is, after ICA, and with its blinks masked."""
