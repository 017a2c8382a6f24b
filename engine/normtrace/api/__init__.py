"""The public Python classes and functions, which `normtrace.__all__` lists."""
