\name{eigenvalue_threshold}
\alias{eigenvalue_threshold}
\title{Eigenvalues that Unrelated Variables Give by Chance}
\description{
The value that the \code{k}-th eigenvalue of \code{n} observations of \code{p} independent normal
variables exceeds with probability \code{alpha}, or its mean.
}
\usage{
eigenvalue_threshold(n, p, k = NULL, alpha = 0.05,
                     matrix = c("correlation", "reduced"),
                     reference = c("quantile", "mean"))
}
\arguments{
  \item{n}{The number of observations, at least 3.}
  \item{p}{The number of variables, from 2 to 300.}
  \item{k}{The orders, from 1 to 30. By default the first 30, or all \code{p} if they are fewer.}
  \item{alpha}{0.1, 0.05 or 0.01, for the 90th, 95th or 99th percentile.}
  \item{matrix}{\code{"correlation"} for principal components. \code{"reduced"}, for common
    factors, has squared multiple correlations on the diagonal and needs \code{n > p + 1}.}
  \item{reference}{\code{"mean"} gives the mean in place of a percentile.}
}
\details{
\code{n}, \code{p}, \code{k} and \code{alpha} may be vectors of one length. The values are
interpolated in \code{n} from a grid, and what lies outside the grid is an error. A package made
from a small table set of your own may cover fewer variables.
}
\value{A numeric vector. Orders past \code{n - 1} are 0.}
\references{
Buja, A., & Eyuboglu, N. (1992). Remarks on parallel analysis.
\emph{Multivariate Behavioral Research}, 27, 509--540.
}
\seealso{\code{\link{parallel_analysis}}}
\examples{
eigenvalue_threshold(n = 305, p = 4)
eigenvalue_threshold(n = c(100, 1000), p = 4, k = 1, alpha = 0.01)
eigenvalue_threshold(n = 305, p = 4, reference = "mean")
}
