"""Signals as arrays: windows, resampling and delay embeddings."""
