"""Makes the head that ships in `segment/image/learned`. See docs/learned.md."""
