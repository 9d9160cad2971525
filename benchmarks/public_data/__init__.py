"""Readers of public data sets. Each takes the folder to fill, and then the files as their makers publish them."""
