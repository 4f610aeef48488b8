"""Reads formats beyond plain text for the nearpair command. It has no public interface."""
