"""`python -m orthorun`."""

from orthorun.cli import main

main()
