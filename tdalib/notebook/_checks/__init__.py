"""The checks of the exercises: nbNN has those of notebook NN, and `answers` what they share."""
