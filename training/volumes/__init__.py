"""Makes the volume network from made-up scans alone. It reads no data."""
