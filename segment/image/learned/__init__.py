"""Evidence from a small network: a frozen backbone encodes a view once, and our head reads the marks."""
