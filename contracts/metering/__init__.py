"""From meter readings to consumption. No Django, clock or I/O."""
