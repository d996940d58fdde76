"""Following objects from files to files, and the exports that the command and the window share."""
