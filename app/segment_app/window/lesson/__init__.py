"""The Lesson: a puzzle, its solve by chains, the story that tells it, and the slides that show that."""
