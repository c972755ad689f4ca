"""A small reader for each family of devices."""
