"""The inner steps of the compiled kernels. docs/kernels.md explains them; the calls are one folder up."""
