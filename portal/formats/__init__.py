"""Dates that Django prints by itself, spelt like all others."""
