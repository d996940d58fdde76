"""The picture on screen: what is shown, how it is drawn, and what the pointer does to it."""
