"""Reads formats beyond plain text through their fields' libraries. It has no public interface.

The command runs it as nearpair-convert, perhaps with no nearpair installed, so it imports nothing
from the rest of the package.
"""
