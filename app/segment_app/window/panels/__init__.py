"""What surrounds the picture: the sidebar, the status bar, the welcome page, and their controls."""
