"""Persistent homology on plain arrays: no files, no plots, no tables, no study."""
