"""`matchproof` and `python -m matchproof`."""

import sys

from matchproof.cli.app import application


def main() -> None:
    application(sys.argv[1:])(prog_name="matchproof")


if __name__ == "__main__":
    main()
