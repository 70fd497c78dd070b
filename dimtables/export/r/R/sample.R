# Data or a matrix become a sample: its correlations, n, and notes and cautions on the reading.

# A printed matrix may differ from its transpose, or its diagonal from 1, by this much.
ROUNDING <- 0.0051
# Values that commonly stand for a missing answer.
MISSING_CODES <- c(-9999, -999, -99, -9, 99, 999, 9999)
# So does 9, among these ratings.
RATINGS <- 0:7
# A column that rises by 1 over so many rows is no measurement.
FEWEST_NUMBERED_ROWS <- 10

read_sample <- function(x, n, missing) {
  if (!is.data.frame(x) && !is.matrix(x)) {
    refuse(
      "x must be a data frame, a matrix of data, or a correlation matrix. ",
      "To judge eigenvalues that you have, compare them with eigenvalue_threshold(n, p)."
    )
  }
  columns <- numeric_columns(x)
  values <- columns$values
  if (ncol(values) < 2) {
    refuse("x must have at least 2 numeric columns. Turn answers in words into numbers first.")
  }
  if (any(is.infinite(values))) refuse("x has infinite values. Replace them with NA.")
  sample <- if (is.null(n)) sample_of_data(values, missing) else sample_of_matrix(values, n)
  sample$cautions <- c(columns$cautions, sample$cautions)
  sample
}

numeric_columns <- function(x) {
  if (is.matrix(x) && is.numeric(x)) {
    if (is.null(colnames(x))) colnames(x) <- sprintf("V%d", seq_len(ncol(x)))
    return(list(values = unclass(x)))
  }
  x <- as.data.frame(x)
  is_usable <- function(column) is.numeric(column) || is.logical(column) || is.ordered(column)
  usable <- vapply(x, function(column) is_usable(column) && NCOL(column) == 1, NA)
  ordered <- vapply(x, is.ordered, NA)
  values <- vapply(x[usable], as_numbers, numeric(nrow(x)))
  cautions <- c(
    if (!all(usable)) paste0("Left out as not numeric: ", listed(names(x)[!usable]), "."),
    if (any(ordered)) {
      paste0("Scored 1, 2, 3 and so on in the order of levels: ", listed(names(x)[ordered]), ".")
    }
  )
  values <- matrix(values, nrow(x), sum(usable), dimnames = list(NULL, names(x)[usable]))
  list(values = values, cautions = cautions)
}

# The codes that an SPSS file declares missing are still in the column when haven keeps them.
as_numbers <- function(column) {
  numbers <- as.numeric(unclass(column))
  numbers[numbers %in% attr(column, "na_values")] <- NA
  range <- attr(column, "na_range")
  if (!is.null(range)) numbers[which(numbers >= range[1] & numbers <= range[2])] <- NA
  numbers
}

is_symmetric <- function(values) {
  if (nrow(values) != ncol(values)) return(FALSE)
  scale <- sqrt(abs(diag(values)) %o% abs(diag(values)))
  all(abs(values - t(values)) <= ROUNDING * scale, na.rm = TRUE)
}

sample_of_matrix <- function(values, n) {
  if (length(n) != 1) refuse("n must be one number.")
  check_counts(n, "n", FEWEST_ROWS)
  if (!is_symmetric(values)) {
    refuse(
      "n is only for a correlation matrix, but x is not square and symmetric. ",
      "If x holds the data themselves, leave n out."
    )
  }
  values[is.na(values)] <- t(values)[is.na(values)]
  if (anyNA(values)) refuse("The matrix has missing values. Leave out the variables concerned.")
  if (any(diag(values) <= 0)) refuse("The matrix must have 1 or the variances on its diagonal.")
  is_covariance <- any(abs(diag(values) - 1) > ROUNDING)
  correlations <- stats::cov2cor((values + t(values)) / 2)
  if (any(abs(correlations) > 1 + ROUNDING)) {
    refuse("The matrix gives a correlation beyond -1 or 1. Check it for a typing error.")
  }
  cautions <- if (is_covariance) {
    "The diagonal is not 1, so x was taken for covariances and turned into correlations."
  }
  if (n <= ncol(values)) {
    cautions <- c(cautions, "n does not exceed the number of variables. Check that it is right.")
  }
  notes <- "The matrix was taken to hold Pearson correlations."
  list(correlations = correlations, n = n, notes = notes, cautions = cautions)
}

sample_of_data <- function(values, missing) {
  is_square <- nrow(values) == ncol(values)
  if (is_symmetric(values) || (is_square && isTRUE(all(abs(diag(values) - 1) <= ROUNDING)))) {
    refuse("x looks like a correlation or covariance matrix. Give its number of observations as n.")
  }
  gaps <- sum(is.na(values))
  notes <- NULL
  if (gaps > 0 && missing == "listwise") {
    complete <- stats::complete.cases(values)
    notes <- paste0("Rows left out for missing values: ", whole(sum(!complete)), ".")
    values <- values[complete, , drop = FALSE]
  }
  if (nrow(values) < FEWEST_ROWS) {
    refuse("At least ", FEWEST_ROWS, " usable rows are needed, but x has ", nrow(values), ".")
  }
  columns <- screen_columns(values)
  values <- columns$values
  if (anyNA(values)) {
    n <- pairwise_n(values)
    notes <- paste0(
      "Missing values: ", whole(sum(is.na(values))), ". Each correlation uses the rows that have ",
      "both values, and n is the harmonic mean of their numbers."
    )
    correlations <- suppressWarnings(stats::cor(values, use = "pairwise.complete.obs"))
  } else {
    n <- nrow(values)
    correlations <- stats::cor(values)
  }
  if (anyNA(correlations)) {
    refuse(
      "The columns ", first_pair(is.na(correlations)), " have no correlation, as one of them ",
      "does not vary in the rows that have both. Leave one out."
    )
  }
  list(correlations = correlations, n = n, notes = notes, cautions = columns$cautions)
}

screen_columns <- function(values) {
  kinds <- vapply(seq_len(ncol(values)), function(at) column_kind(values[, at]), "")
  wording <- c(
    constant = "Left out as constant or empty: %s.",
    numbering = "Left out as row numbers: %s.",
    coded = "Values such as -99, 9 or 999 were used as data in %s. If missing, set them to NA."
  )
  found <- intersect(names(wording), kinds)
  named <- vapply(found, function(kind) listed(colnames(values)[kinds == kind]), "")
  values <- values[, !kinds %in% c("constant", "numbering"), drop = FALSE]
  if (ncol(values) < 2) refuse("x must have at least 2 columns of measurements that vary.")
  list(values = values, cautions = sprintf(wording[found], named))
}

column_kind <- function(column) {
  if (anyNA(column)) column <- column[!is.na(column)]
  if (length(column) == 0) return("constant")
  ends <- c(min(column), max(column))
  if (ends[1] == ends[2]) return("constant")
  spans_rows <- length(column) >= FEWEST_NUMBERED_ROWS && ends[2] - ends[1] == length(column) - 1
  if (spans_rows && all(diff(column) == 1)) return("numbering")
  if (ends[2] == 9 && all(column %in% c(RATINGS, 9))) return("coded")
  if (any(ends %in% MISSING_CODES) && !all(column %in% MISSING_CODES)) {
    # A code lies farther from the other values than they do from each other.
    others <- range(column[!column %in% MISSING_CODES])
    if (max(abs(ends - others)) > diff(others)) return("coded")
  }
  "measured"
}

pairwise_n <- function(values) {
  counts <- crossprod(!is.na(values))
  too_few <- counts < FEWEST_ROWS & upper.tri(counts)
  if (any(too_few)) {
    refuse(
      "The columns ", first_pair(too_few), " have fewer than ", FEWEST_ROWS,
      " rows in common, so they have no correlation. Leave one out."
    )
  }
  round(1 / mean(1 / counts[upper.tri(counts)]))
}

first_pair <- function(flags) listed(colnames(flags)[sort(which(flags, arr.ind = TRUE)[1, ])])
