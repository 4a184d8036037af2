\name{svip-options}
\alias{svip-options}
\title{Options, Statuses and Conditions}
\description{What \code{\link{calibrate}} and \code{\link{precision}} share.}
\section{Options}{
  \describe{
    \item{\code{tolerance}}{The bound on every relative residual of a solved problem; \code{1e-6}.}
    \item{\code{max_iterations}}{100,000.}
    \item{\code{time_limit}}{In seconds; none.}
    \item{\code{threads}}{0, for OpenMP's default. Small problems use one whatever this says.}
    \item{\code{method}}{\code{"auto"}, or one of the splitting methods \code{"admm"},
      \code{"descent"}, \code{"he"}, \code{"jiang-yuan"} and \code{"wang-xu-han"}.}
    \item{\code{callback}}{A function that is called after each iteration, with a list of
      \code{iteration}, \code{residuals} and \code{seconds}. It may return \code{FALSE} to stop.}
  }
}
\section{Members of every result}{
  \describe{
    \item{\code{status}}{\code{"solved"}, \code{"infeasible"}, \code{"unbounded"},
      \code{"iteration_limit"}, \code{"time_limit"}, \code{"interrupted"} or
      \code{"numerical_failure"}. All but the first come with a warning.}
    \item{\code{message}}{The cause of any other status than \code{"solved"}.}
    \item{\code{valid}}{Whether there is a \code{matrix}: always when solved, and usually at a
      limit.}
    \item{\code{objective}, \code{residuals}}{The residuals are \code{primal}, \code{dual} and
      \code{gap}.}
    \item{\code{method}, \code{iterations}, \code{seconds}}{The route that ran, and its cost.}
    \item{\code{warnings}}{What may be mistakes in the input.}
  }
}
\section{Conditions}{
  Bad input is an error of class \code{"svip_input_error"}, whose member \code{argument} names the
  cause. Warnings have the class \code{"svip_warning"}. An interrupt ends a solve at its next
  iteration, and is then R's usual condition.
}
\examples{
C <- matrix(c(1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1), 3)
calibrate(C, tolerance = 1e-9, callback = function(progress) print(progress$residuals))$status
tryCatch(calibrate(C, weights = c(1, 1, -1)), svip_input_error = conditionMessage)
}
