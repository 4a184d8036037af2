\name{precision}
\alias{precision}
\alias{print.svip_precision}
\title{A Sparse Inverse, by the Graphical Lasso}
\description{
  Minimises \code{sum(S * K) - log(det(K))}, plus the sum of \code{l1 * abs(K)} off the diagonal,
  over positive definite \code{K}.
}
\usage{
precision(x, l1, ..., observations = FALSE, covariance = FALSE, warm_start = NULL)

\method{print}{svip_precision}(x, digits = 4L, ...)
}
\arguments{
  \item{x}{\code{S}: a covariance or correlation matrix, in any form that \code{\link{calibrate}}
    takes. For \code{print}, a result.}
  \item{l1}{the penalty, in the units of \code{S}: a number, or a matrix in which \code{Inf} forces
    a zero. A matrix with names is matched by them.}
  \item{...}{the \link[=svip-options]{options}. For \code{print}, they go to the matrix's method.}
  \item{observations}{whether \code{x} has a row for each observation. \code{S} is then its pairwise
    correlation.}
  \item{covariance}{with \code{observations}, whether \code{S} is the pairwise covariance instead.}
  \item{warm_start}{an earlier result, as along a path of penalties, or a matrix.}
  \item{digits}{the significant digits to print.}
}
\value{
  A list of class \code{"svip_precision"}, with the \link[=svip-options]{members of every result}
  and these:
  \item{matrix}{\code{K}, with exact zeros and the names of \code{x}. \code{NULL} unless
    \code{valid}.}
  \item{covariance}{the dual point, which is the inverse of \code{K} at a solution.}
  \item{lower_bound}{no objective is below this.}
  \item{components}{the count of groups of variables that were solved apart.}
  \item{certificate}{when unbounded, a direction along which the objective falls without end.}
}
\examples{
precision(mtcars[1:6], l1 = 0.5, observations = TRUE)
}
