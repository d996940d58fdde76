"""A folder of photos being labelled, and its exports. The window, `batch` and `export` share it; no Qt."""
