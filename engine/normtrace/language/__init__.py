"""Text to syntax tree, with positions; and the formatter."""
