"""One picture being worked on, with no Qt: strokes, history, previews, and the project file."""
