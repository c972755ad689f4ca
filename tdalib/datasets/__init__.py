"""File readers, one loader for each data set, and the simulated stand-ins."""
