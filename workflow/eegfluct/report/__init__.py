"""The page of a study, and the list of studies."""
