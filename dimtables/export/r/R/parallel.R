# How far the grid may stray from the tables; a smaller gap decides nothing.
GRID_ERROR <- 0.001

parallel_analysis <- function(x, n = NULL, alpha = 0.05,
                              matrix = c("correlation", "reduced"),
                              reference = c("quantile", "mean"),
                              missing = c("pairwise", "listwise")) {
  matrix <- match.arg(matrix)
  reference <- match.arg(reference)
  if (length(alpha) != 1) refuse("alpha must be one number.")
  level <- level_columns(alpha, reference)
  sample <- read_sample(x, n, match.arg(missing))
  p <- ncol(sample$correlations)
  null <- null_levels(sample$n, p, matrix)
  observed <- observed_eigenvalues(sample$correlations, matrix)
  count <- leading_count(observed$values, null, level, min(sample$n - 1, p))
  cautions <- c(sample$cautions, observed$cautions, count$cautions)
  if (matrix == "correlation" && sample$n > p && observed$values[p] == 0) {
    cautions <- c(
      cautions,
      "A variable repeats or totals others, which distorts the count. Leave out any total score."
    )
  }
  for (caution in cautions) warning(caution, call. = FALSE)
  warn_of_tables()
  result <- list(
    n_retained = count$n_retained,
    at_least = count$at_least,
    near_tie = count$near_tie,
    eigenvalues = observed$values,
    thresholds = null[, level],
    n = sample$n,
    p = p,
    variables = colnames(sample$correlations),
    alpha = if (reference == "mean") NA_real_ else alpha,
    matrix = matrix,
    reference = reference,
    notes = as.character(c(sample$notes, cautions)),
    tables = table_set()$label,
    citation = table_set()$citation
  )
  structure(result, class = "dimtables_parallel")
}

leading_count <- function(observed, null, level, rank) {
  # The last eigenvalue is fixed by the rest, and a negative one is no factor.
  most <- max(1, min(rank - 1, sum(observed > 0)))
  judged <- seq_len(min(most, nrow(null)))
  gap <- observed[judged] - null[judged, level]
  kept <- as.integer(sum(cumprod(gap > 0)))
  # Half a standard deviation is about how far a threshold from 100 simulated data sets strays.
  deviation <- (null[judged, level_columns(0.05, "quantile")] - null[judged, 1]) / stats::qnorm(0.95)
  is_close <- abs(gap) < pmax(deviation / 2, GRID_ERROR)
  count <- list(n_retained = kept, at_least = kept, near_tie = any(is_close[judged <= kept + 1]))
  if (kept == nrow(null) && kept < most) {
    count$n_retained <- NA_integer_
    count$cautions <- paste(
      "All", kept, "eigenvalues that the tables cover exceed chance, so the count is at least",
      kept, "and n_retained is NA.", USE_PYTHON
    )
  }
  count
}
