"""What joins the other parts: the application, the main window, the editor, and every command."""
