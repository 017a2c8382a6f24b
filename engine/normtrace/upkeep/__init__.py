"""For the maintainers of rule files: lint, examples, coverage and mutation."""
