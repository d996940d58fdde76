"""Work coming in and going out: opening, saving, exports, recovery, and their dialogs."""
