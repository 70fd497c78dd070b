# The eigenvalues of a correlation matrix, or of its reduced matrix.

# Eigenvalues within this of zero are zero.
TOLERANCE <- 1e-9
SMOOTHED_FLOOR <- 1e-6

spectrum <- function(x) eigen(x, symmetric = TRUE, only.values = TRUE)$values

observed_eigenvalues <- function(correlations, matrix) {
  values <- spectrum(correlations)
  if (matrix == "reduced") {
    if (min(values) <= TOLERANCE) {
      refuse(
        "Reduced eigenvalues need the inverse of the correlation matrix, which this one lacks. ",
        "Leave out any column that repeats or totals others, or use matrix = \"correlation\"."
      )
    }
    diag(correlations) <- 1 - 1 / diag(solve(correlations))
    return(list(values = spectrum(correlations)))
  }
  cautions <- NULL
  if (min(values) < -TOLERANCE) {
    cautions <- sprintf(paste(
      "The correlations contradict each other (smallest eigenvalue %.2g), as can happen with",
      "missing values or rounding, so the matrix was smoothed."
    ), min(values))
    values <- spectrum(smoothed(correlations))
  }
  values[abs(values) <= TOLERANCE] <- 0
  list(values = values, cautions = cautions)
}

# Raise the negative eigenvalues to just above zero, and restore the unit diagonal.
smoothed <- function(correlations) {
  axes <- eigen(correlations, symmetric = TRUE)
  stats::cov2cor(axes$vectors %*% (pmax(axes$values, SMOOTHED_FLOOR) * t(axes$vectors)))
}
