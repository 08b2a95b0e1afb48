"""From a file to data, in three stages: `files`, `columns` and `readings`. The modules here serve all three."""
