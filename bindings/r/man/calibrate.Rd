\name{calibrate}
\alias{calibrate}
\alias{print.svip_calibration}
\title{The Nearest Valid Correlation or Covariance Matrix}
\description{
  Minimises the Frobenius norm of \code{W * (X - C)} over symmetric \code{X} that meet the bounds
  and have no eigenvalue below a floor.
}
\usage{
calibrate(x, lower = NULL, upper = NULL, ..., fixed = NULL, weights = NULL,
          missing = "error", diagonal = "one", covariance = FALSE,
          min_eigenvalue = NULL, keep_zeros = FALSE, observations = FALSE,
          weigh_by_overlap = FALSE, constraints = NULL, decimals = NULL,
          relax = FALSE, shrink_to = NULL, rank = NULL, factors = NULL,
          warm_start = NULL)

\method{print}{svip_calibration}(x, digits = 4L, ...)
}
\arguments{
  \item{x}{\code{C}: a matrix, a \code{Matrix} or a data frame, whose first column may name the
    rows. Or a list of pairs: a data frame with two columns of names and one of values. For
    \code{print}, a result.}
  \item{lower, upper}{a number for all entries off the diagonal, or a matrix in which \code{NA} is
    no bound.}
  \item{...}{the \link[=svip-options]{options}: \code{tolerance}, \code{max_iterations},
    \code{time_limit}, \code{threads}, \code{method} and \code{callback}. For \code{print}, they go
    to the matrix's method.}
  \item{fixed}{a matrix that is \code{TRUE} where the entry keeps its value.}
  \item{weights}{the matrix \code{W}, or a vector \code{w} for \code{W = sqrt(outer(w, w))}.}
  \item{missing}{what \code{NA} entries get: an \code{"error"}; the values of largest determinant,
    with \code{"complete"}; or any values, with \code{"free"}.}
  \item{diagonal}{\code{"one"} for correlations, \code{"keep"} for that of \code{x}, or
    \code{"free"}.}
  \item{covariance}{whether to keep the variances and calibrate the correlations. Bounds, the floor
    and the distance are then on the correlation scale.}
  \item{min_eigenvalue}{a hard floor. By default it is \code{1e-8} of the smallest variance, where
    the constraints allow, and a valid \code{x} is returned as it is.}
  \item{keep_zeros}{whether zeros stay zero. A sparse \code{Matrix} then stays sparse.}
  \item{observations}{whether \code{x} has a row for each observation, perhaps with gaps and a first
    column of dates. \code{C} is then its pairwise correlation, or with \code{covariance} its
    pairwise covariance.}
  \item{weigh_by_overlap}{with \code{observations}, whether to trust each pair by the rows that it
    shares.}
  \item{constraints}{a data frame with a row for each pair, and the columns \code{a}, \code{b} and
    any of \code{value}, \code{lower}, \code{upper} and \code{weight}. \code{a} and \code{b} are
    names, or positions. A \code{value} is held, or with a \code{weight} it is a target. \code{NA}
    says nothing.}
  \item{decimals}{the result has at most this many, and is valid as it stands.}
  \item{relax}{whether constraints that contradict each other are widened, by the least amount that
    ends it.}
  \item{shrink_to}{\code{"identity"} or a matrix. The result is the first valid matrix on the line
    to it.}
  \item{rank}{the result has at most this rank.}
  \item{factors}{off its diagonal the result is \code{tcrossprod(loadings)}, with this many columns
    of loadings.}
  \item{warm_start}{an earlier result, or a matrix.}
  \item{digits}{the significant digits to print.}
}
\details{
  If \code{x} has names, other matrices and vectors that have names are matched to it by them, and
  may hold other variables too. All else is matched by position. An entry that a sparse matrix does
  not store is 0, in bounds and weights too.

  With \code{rank} or \code{factors} the problem is not convex, and \code{"solved"} means a valid
  matrix at a stationary point.
}
\value{
  A list of class \code{"svip_calibration"}, with the \link[=svip-options]{members of every result}
  and these:
  \item{matrix}{the answer, with the names of \code{x}. It is exactly symmetric, meets every bound
    and fixed entry exactly, and passed a Cholesky test of the floor. \code{NULL} unless
    \code{valid}.}
  \item{unchanged}{whether \code{x} was valid, and is returned as it is.}
  \item{distance}{the Frobenius norm of the weighted change.}
  \item{lower_bound}{no valid matrix is nearer than this.}
  \item{eigenvalue_floor}{the floor that was applied.}
  \item{multiplier}{the matrix that proves \code{lower_bound}, or the status \code{"infeasible"}.}
  \item{multiplier_factor}{of a sparse solve: \code{V}, where the whole multiplier is
    \code{tcrossprod(V)}.}
  \item{conflict}{when infeasible, the positions of the variables whose constraints contradict each
    other, with their names.}
  \item{relaxation}{with \code{relax}, how far the constraints were widened.}
  \item{shrinkage}{with \code{shrink_to}, the share of the way to the target.}
  \item{loadings}{with \code{rank} or \code{factors}, a row for each variable.}
}
\seealso{\code{\link{nearPD}}, \code{\link{precision}}}
\examples{
assets <- c("bond", "gold", "oil")
C <- matrix(c(1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1), 3, dimnames = list(assets, assets))
calibrate(C, lower = -0.4)

views <- data.frame(a = "bond", b = "gold", value = 0.8)
calibrate(C, constraints = views, decimals = 2)$matrix

C["gold", "oil"] <- C["oil", "gold"] <- NA
calibrate(C, missing = "complete")$matrix
}
