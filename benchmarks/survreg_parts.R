# The argument is a file of doubles: every row's part, then the times, then the statuses. Prints the seconds.
library(survival)
path <- commandArgs(trailingOnly = TRUE)[1]
values <- matrix(readBin(path, "double", file.size(path) / 8), ncol = 3)
parts <- Filter(function(rows) any(values[rows, 3] > 0), split(seq_len(nrow(values)), values[, 1]))

fit_one <- function(rows) try(suppressWarnings(survreg(Surv(values[rows, 2], values[rows, 3]) ~ 1)), silent = TRUE)

invisible(fit_one(parts[[1]]))
cat(system.time(for (rows in parts) fit_one(rows))[["elapsed"]])
