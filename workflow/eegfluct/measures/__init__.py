"""Arrays in, arrays out. Nothing here knows a file, a setting or a plot."""
