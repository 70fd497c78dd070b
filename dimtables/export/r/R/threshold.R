eigenvalue_threshold <- function(n, p, k = NULL, alpha = 0.05,
                                 matrix = c("correlation", "reduced"),
                                 reference = c("quantile", "mean")) {
  matrix <- match.arg(matrix)
  level <- level_columns(alpha, match.arg(reference))
  check_counts(n, "n", FEWEST_ROWS)
  check_counts(p, "p", 2)
  orders <- table_set()$orders
  if (is.null(k)) {
    if (any(lengths(list(n, p, alpha)) > 1)) refuse("With several n, p or alpha, give k too.")
    k <- seq_len(min(p, orders))
  }
  check_counts(k, "k", 1)
  sizes <- lengths(list(n, p, k, alpha))
  if (any(sizes != 1 & sizes != max(sizes))) {
    refuse("n, p, k and alpha must each have one value, or the same number of values.")
  }
  if (any(k > p)) refuse("k must not exceed p, as p variables have only p eigenvalues.")
  if (any(k > orders)) {
    refuse("The tables cover the first ", orders, " eigenvalues, but k = ", max(k), ". ", USE_PYTHON)
  }
  warn_of_tables()
  look_up <- function(n, p, k, level) null_levels(n, p, matrix)[k, level]
  mapply(look_up, n, p, k, level, USE.NAMES = FALSE)
}
