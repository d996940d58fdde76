"""The command line and the window. Private: it calls only the public `segment` library."""
