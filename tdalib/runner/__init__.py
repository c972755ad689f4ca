"""The command line: running notebooks with papermill, and gathering what they found."""
