"""Starts the `segment` command, as does `python -m segment_app`."""


def main() -> int | str:
    try:
        from . import cli
    except ModuleNotFoundError as error:
        return (
            f"Error: the segment command needs {error.name}, which is not installed; "
            "to get all that is missing, install apmp-segment again without --no-deps"
        )
    return cli.main()


if __name__ == "__main__":
    raise SystemExit(main())
