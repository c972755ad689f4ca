"""Functions that draw on the axes that they are given. Importing them changes no global style."""
