"""Tables of parts: one row for each, from memory or from a file."""
