"""A small reader for each family of devices. tdalib/io/formats.py lists them."""
