\name{parallel_analysis}
\alias{parallel_analysis}
\alias{dimtables}
\alias{print.dimtables_parallel}
\alias{plot.dimtables_parallel}
\alias{as.data.frame.dimtables_parallel}
\title{How Many Components or Factors Stand Out from Chance}
\description{
Keeps the leading eigenvalues that exceed those of unrelated variables, and stops at the first that
does not. The thresholds come from tables, so no seed is needed.
}
\usage{
parallel_analysis(x, n = NULL, alpha = 0.05,
                  matrix = c("correlation", "reduced"),
                  reference = c("quantile", "mean"),
                  missing = c("pairwise", "listwise"))

\method{print}{dimtables_parallel}(x, ...)
\method{plot}{dimtables_parallel}(x, main = "Parallel analysis", xlab = NULL,
     ylab = "Eigenvalue", ylim = NULL, ...)
\method{as.data.frame}{dimtables_parallel}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
  \item{x}{A data frame or matrix with a row for each observation, which may have gaps; or a
    Pearson correlation or covariance matrix, with \code{n}. For the methods, a result.}
  \item{n}{The number of observations behind a matrix. Leave it out for data.}
  \item{alpha}{0.1, 0.05 or 0.01, for the 90th, 95th or 99th percentile.}
  \item{matrix}{\code{"correlation"} counts principal components. \code{"reduced"} counts common
    factors, with squared multiple correlations on the diagonal.}
  \item{reference}{\code{"mean"} is Horn's original, which finds a component in half of all data
    sets of unrelated variables.}
  \item{missing}{\code{"pairwise"} uses the rows that each pair of columns has, and their harmonic
    mean as \code{n}. \code{"listwise"} uses the complete rows.}
  \item{main, xlab, ylab, ylim}{The title, labels and range of the scree plot.}
  \item{row.names, optional}{As in \code{\link{as.data.frame}}.}
  \item{...}{Passed on by \code{plot}, and otherwise ignored.}
}
\details{
Give only the items. Columns that are not numeric, do not vary or count the rows are left out with
a warning, but other numbers, such as age, are analysed. Ordered factors are scored 1, 2, 3 and so
on. A matrix with negative eigenvalues is smoothed, with a warning.

The tables describe Pearson correlations of independent rows. They are not for polychoric
correlations, time series or clustered samples. They cover 300 variables and 30 eigenvalues.
}
\value{
A list of class \code{dimtables_parallel}:
  \item{n_retained}{The count, or \code{NA} if it may go past the 30 eigenvalues of the tables.}
  \item{at_least}{The count, or 30 in that case.}
  \item{near_tie}{Whether a deciding eigenvalue lies within about half a standard deviation of its
    threshold, where programs that simulate may disagree.}
  \item{eigenvalues, thresholds}{All eigenvalues, and the thresholds of the first 30.}
  \item{n, p, variables}{The size and the columns that were used.}
  \item{alpha, matrix, reference}{The settings.}
  \item{notes}{What was done with the data, and every warning about them.}
  \item{tables, citation}{The table set's name, and how to cite it.}
}
\references{
Horn, J. L. (1965). A rationale and test for the number of factors in factor analysis.
\emph{Psychometrika}, 30, 179--185.

Glorfeld, L. W. (1995). An improvement on Horn's parallel analysis methodology for selecting the
correct number of factors to retain. \emph{Educational and Psychological Measurement}, 55, 377--393.
}
\seealso{\code{\link{eigenvalue_threshold}}}
\examples{
# A data frame with gaps
result <- parallel_analysis(datasets::airquality[1:4])
result
result$n_retained
plot(result)

# A correlation matrix
parallel_analysis(datasets::Harman23.cor$cov[1:4, 1:4], n = 305)
}
