"""Pictures, seeds, masks and cut-outs, to and from files. Private: import from `segment.files`."""
