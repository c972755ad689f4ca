"""The parser of tables as people really save them. Use it through tdalib.io."""
