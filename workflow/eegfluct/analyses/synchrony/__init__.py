"""Wavelet synchrony τ(t), and its event-locked distribution."""
