"""The one vocabulary, for every kind of data: the words of headers, and those of statuses."""
