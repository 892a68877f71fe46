"""Bringing many records onto one grid of scales, and averaging them by subject."""
