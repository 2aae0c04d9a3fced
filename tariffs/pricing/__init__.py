"""The one engine that turns a price sheet into amounts. No Django, no clock, no I/O."""
