"""The same terms on NumPy arrays, one element for each part."""
