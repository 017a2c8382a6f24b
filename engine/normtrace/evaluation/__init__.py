"""One case on floats, many on arrays; solving; cycle counting."""
