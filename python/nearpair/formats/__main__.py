"""For `python -m nearpair.formats`."""

from .main import main

main()
