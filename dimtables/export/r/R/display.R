# Printing and plotting a result.

# The table is printed to so many orders past the count.
ORDERS_PAST_COUNT <- 3
NAMES_AT_EACH_END <- 4

unit_name <- function(x) if (x$matrix == "reduced") "factor" else "component"

level_name <- function(x) {
  if (x$reference == "mean") "mean" else sprintf("%gth percentile", 100 * (1 - x$alpha))
}

as.data.frame.dimtables_parallel <- function(x, row.names = NULL, optional = FALSE, ...) {
  k <- seq_along(x$thresholds)
  data.frame(
    k = k, eigenvalue = x$eigenvalues[k], threshold = x$thresholds, retained = k <= x$at_least,
    row.names = row.names
  )
}

print.dimtables_parallel <- function(x, ...) {
  count <- if (is.na(x$n_retained)) paste("at least", x$at_least) else x$n_retained
  cat("Parallel analysis keeps ", count, " ", unit_name(x), if (x$at_least != 1) "s", ".\n\n", sep = "")
  table <- as.data.frame(x)
  table[c("eigenvalue", "threshold")] <- round(table[c("eigenvalue", "threshold")], 3)
  print(table[table$k <= x$at_least + ORDERS_PAST_COUNT, ], row.names = FALSE)
  method <- paste0(
    "Eigenvalues", if (x$matrix == "reduced") " with squared multiple correlations on the diagonal",
    " against the ", level_name(x), " for independent normal variables; n = ", whole(x$n),
    ", p = ", x$p, ". Table set ", x$tables, "."
  )
  # Columns that are no items mostly stand first or last.
  columns <- encodeString(x$variables, quote = "'")
  if (x$p > 2 * NAMES_AT_EACH_END) {
    ends <- seq_len(NAMES_AT_EACH_END)
    columns <- c(columns[ends], "...", columns[x$p - rev(ends) + 1])
  }
  columns <- paste0("Columns: ", paste(columns, collapse = ", "), ".")
  near_tie <- if (x$near_tie) {
    "A close call: an eigenvalue lies so near its threshold that another program may count otherwise."
  }
  caution <- if (nzchar(table_set()$caution)) table_set()$caution
  writeLines(c("", strwrap(c(method, columns, near_tie, x$notes, caution))))
  invisible(x)
}

plot.dimtables_parallel <- function(x, main = "Parallel analysis", xlab = NULL,
                                    ylab = "Eigenvalue", ylim = NULL, ...) {
  table <- as.data.frame(x)
  colours <- c(data = "#0072B2", chance = "#D55E00")
  if (is.null(xlab)) xlab <- if (x$matrix == "reduced") "Factor" else "Component"
  if (is.null(ylim)) ylim <- range(0, table$eigenvalue, table$threshold)
  graphics::plot(
    table$k, table$eigenvalue,
    type = "n", main = main, xlab = xlab, ylab = ylab, ylim = ylim, ...
  )
  graphics::lines(table$k, table$threshold, lty = 2, col = colours[["chance"]])
  graphics::lines(
    table$k, table$eigenvalue,
    type = "b", pch = ifelse(table$retained, 19, 1), col = colours[["data"]]
  )
  graphics::legend(
    "topright", c("Data (filled if kept)", paste("Chance,", level_name(x))),
    col = colours, lty = 1:2, pch = c(19, NA), bty = "n"
  )
  invisible(x)
}
