"""A folder of photos being labelled, and its exports. The window and `segment export` share it; no Qt."""
