\name{nearPD}
\alias{nearPD}
\title{The Nearest Positive Definite Matrix}
\description{
  A replacement for \code{Matrix::nearPD}, with its arguments, defaults and result. It uses Newton's
  method in place of alternating projections, and proves that the matrix is the nearest.
}
\usage{
nearPD(x, corr = FALSE, keepDiag = FALSE, base.matrix = FALSE, do2eigen = TRUE,
       doSym = FALSE, doDykstra = TRUE, only.values = FALSE,
       ensureSymmetry = !isSymmetric(x), eig.tol = 1e-06, conv.tol = 1e-07,
       posd.tol = 1e-08, maxit = 100L, conv.norm.type = "I", trace = FALSE)
}
\arguments{
  \item{x}{a square matrix, \code{Matrix} or data frame. For one with \code{NA}, see
    \code{\link{calibrate}}.}
  \item{corr}{whether the diagonal must be 1.}
  \item{keepDiag}{whether the diagonal must be that of \code{x}. \code{corr} overrides it.}
  \item{base.matrix}{whether \code{mat} is a plain matrix, and not a \code{dpoMatrix}.}
  \item{do2eigen}{whether \code{posd.tol} applies. If not, the result may be singular.}
  \item{doSym}{either value gives an exactly symmetric result.}
  \item{doDykstra}{must be \code{TRUE} with \code{corr} or \code{keepDiag}.}
  \item{only.values}{whether to return only the eigenvalues.}
  \item{ensureSymmetry}{whether \code{x} is averaged with its transpose. If not, its lower triangle
    is used.}
  \item{eig.tol}{must be at most \code{1e-6}. Small eigenvalues are kept, and not set to zero.}
  \item{conv.tol}{the bound on the relative residuals and the duality gap.}
  \item{posd.tol}{the least ratio of the smallest eigenvalue to the largest. See Details.}
  \item{maxit}{the most iterations. About ten are usual.}
  \item{conv.norm.type}{must be \code{"I"}.}
  \item{trace}{whether to print each iteration's residuals.}
}
\details{
  The result is the nearest matrix with no eigenvalue below a floor. The floor is \code{posd.tol}
  times a bound on the result's largest eigenvalue: that of \code{x} with the required diagonal, or
  the trace of that diagonal if it is less.

  No eigenvalue floor can exceed a diagonal entry. If this one would, a \code{posd.tol} above the
  default is an error. Otherwise the floor of \code{\link{calibrate}} takes its place.
}
\value{
  With \code{only.values}, the eigenvalues. Otherwise a list of class \code{"nearPD"}:
  \item{mat}{the matrix, with the names of \code{x}.}
  \item{eigenvalues}{those of \code{mat}, in descending order.}
  \item{corr}{the argument.}
  \item{normF}{the Frobenius norm of the change.}
  \item{iterations}{their count.}
  \item{rel.tol}{the largest of the residuals and the gap.}
  \item{converged}{whether that met \code{conv.tol}. If not, there is a warning; \code{mat} is still
    valid.}
}
\seealso{\code{\link{calibrate}}, for bounds, weights and missing entries.}
\examples{
C <- matrix(c(1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1), 3)
nearPD(C, corr = TRUE)$mat
nearPD(C, only.values = TRUE)
}
