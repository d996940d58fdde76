"""What the user has said about a picture: seeds, boxes, and masks from other tools."""
