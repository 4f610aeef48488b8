"""For `python -m nearpair_convert`."""

from .main import main

main()
