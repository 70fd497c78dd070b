# Checks and wording that the public functions share.

USE_PYTHON <- "The Python package dimtables has no such limit."
FEWEST_ROWS <- 3
MOST_NAMES_SHOWN <- 8

refuse <- function(...) stop(..., call. = FALSE)

check_counts <- function(value, name, least) {
  is_whole <- is.numeric(value) && length(value) > 0 && all(is.finite(value) & value %% 1 == 0)
  if (!is_whole || any(value < least)) {
    refuse(name, " must be a whole number of at least ", least, ".")
  }
}

listed <- function(names) {
  shown <- names[seq_len(min(length(names), MOST_NAMES_SHOWN))]
  text <- paste(encodeString(shown, quote = "'"), collapse = ", ")
  others <- length(names) - length(shown)
  if (others > 0) paste(text, "and", others, "more") else text
}

whole <- function(number) format(number, big.mark = ",", decimal.mark = ".", scientific = FALSE)
