"""The checks of a model of life."""
