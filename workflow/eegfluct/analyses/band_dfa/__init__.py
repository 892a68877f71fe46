"""The DFA exponent of the amplitude envelope, for every channel and band."""
