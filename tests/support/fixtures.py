"""Fixtures for the things of the domain."""
