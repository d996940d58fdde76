"""The project file: a ZIP archive of a JSON manifest and NumPy arrays, described in docs/projects.md."""
