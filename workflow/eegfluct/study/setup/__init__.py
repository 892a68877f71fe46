"""From what the user typed to a plan of records, tables and figures. Loads no pandas."""
