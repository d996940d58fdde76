"""From a hard mask to opacity and pure colours: a narrow soft edge everywhere, and matting on request."""
