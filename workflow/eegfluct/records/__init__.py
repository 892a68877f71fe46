"""Where records come from, and how a file becomes signals in µV."""
