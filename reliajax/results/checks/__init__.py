"""Answers that check themselves: whether the model suits the data, and whether the data reach the question."""
