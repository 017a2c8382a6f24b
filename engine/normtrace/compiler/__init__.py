"""Names, dimensions and cycles: rule files become a dependency graph in order."""
