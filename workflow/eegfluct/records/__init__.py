"""From a file to checked signals in µV."""
