"""The `hbkl` program, also started by `python -m hbkl`."""

from hbkl.interrupts import exit_on_signal


def main() -> None:
    # The handlers come before the imports, so that a signal during start-up ends cleanly too.
    with exit_on_signal():
        from hbkl import cli

        cli.main(prog_name="hbkl")


if __name__ == "__main__":
    main()
