"""Failures over exposure, at a rate that does not change with age."""
