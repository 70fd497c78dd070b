# The plain grid: one file for each matrix and p, read when it is first needed.

cache <- new.env(parent = emptyenv())

grid_file <- function(name) system.file("extdata", name, package = "dimtables", mustWork = TRUE)

table_set <- function() {
  if (is.null(cache$table_set)) {
    fields <- read.dcf(grid_file("tables.dcf"))[1, ]
    cache$table_set <- list(
      label = fields[["label"]],
      citation = fields[["citation"]],
      caution = fields[["caution"]],
      alphas = as.numeric(strsplit(fields[["alphas"]], " ")[[1]]),
      orders = as.integer(fields[["orders"]]),
      unit = as.numeric(fields[["unit"]]),
      largest_p = vapply(fields[c("correlation", "reduced")], as.integer, 0L)
    )
  }
  cache$table_set
}

# A file has the listed n, then the values over (order, level, n), differenced along each axis.
grid_block <- function(matrix, p) {
  name <- sprintf("%s-%d.gz", matrix, p)
  if (is.null(cache[[name]])) {
    tables <- table_set()
    numbers <- scan(grid_file(name), integer(), quiet = TRUE)
    orders <- min(p, tables$orders)
    levels <- 1 + length(tables$alphas)
    sizes <- seq_len(length(numbers) / (1 + orders * levels))
    values <- array(numbers[-sizes], c(orders, levels, length(sizes)))
    for (at in seq_len(orders)[-1]) values[at, , ] <- values[at, , ] + values[at - 1, , ]
    for (at in seq_len(levels)[-1]) values[, at, ] <- values[, at, ] + values[, at - 1, ]
    for (at in sizes[-1]) values[, , at] <- values[, , at] + values[, , at - 1]
    cache[[name]] <- list(n = numbers[sizes], values = values / tables$unit)
  }
  cache[[name]]
}

# Orders by levels, the mean first: the cubic in 1/sqrt(n - 1) through the four nearest listed n.
null_levels <- function(n, p, matrix) {
  check_covered(n, p, matrix)
  block <- grid_block(matrix, p)
  first <- min(max(findInterval(n, block$n) - 1, 1), length(block$n) - 3)
  nearest <- first + 0:3
  x <- 1 / sqrt(block$n[nearest] - 1)
  values <- 0
  for (at in 1:4) {
    weight <- prod((1 / sqrt(n - 1) - x[-at]) / (x[at] - x[-at]))
    values <- values + weight * block$values[, , nearest[at]]
  }
  values
}

check_covered <- function(n, p, matrix) {
  largest <- table_set()$largest_p[[matrix]]
  if (largest == 0) {
    refuse("This package was made from tables without ", matrix, " eigenvalues. ", USE_PYTHON)
  }
  if (p > largest) {
    refuse("The tables cover up to ", largest, " variables, but p = ", p, ". ", USE_PYTHON)
  }
  if (matrix == "reduced" && n <= p + 1) {
    refuse(
      "n must exceed p + 1 for reduced eigenvalues, but n = ", n, " and p = ", p,
      ". Use matrix = \"correlation\"."
    )
  }
}

# The columns of null_levels() for each alpha.
level_columns <- function(alpha, reference) {
  alphas <- table_set()$alphas
  places <- if (is.numeric(alpha)) match(round(alpha, 10), alphas) else NA
  if (length(places) == 0 || anyNA(places)) {
    refuse(
      "alpha must be one of ", paste(alphas, collapse = ", "),
      "; 0.05 gives the 95th percentile. ", USE_PYTHON
    )
  }
  if (reference == "mean") rep(1, length(places)) else places + 1
}

warn_of_tables <- function() {
  if (nzchar(table_set()$caution)) warning(table_set()$caution, call. = FALSE)
}
