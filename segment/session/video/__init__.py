"""A video being worked on: the frames that the user has marked, and the masks that follow from them."""
