"""Evidence for an object in a volume. Axes are (slices, rows, columns); lengths follow the spacing."""
