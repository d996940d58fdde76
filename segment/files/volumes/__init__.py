"""Volumes and their place in space. Each format's library loads when a file of that format is first met."""
