"""Signing in and passwords, with django-allauth."""
