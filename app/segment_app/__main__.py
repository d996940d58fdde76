"""`python -m segment_app` is the `segment` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
