"""The manual as a site: the pages as they stand in the repository, and a reference from the docstrings."""
