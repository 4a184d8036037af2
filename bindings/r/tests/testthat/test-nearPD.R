# lintr does not see the helpers.
# nolint start: object_usage_linter.
expect_as_matrix_does <- function(x, ...) {
  ours <- nearPD(x, ...)
  theirs <- Matrix::nearPD(x, ..., maxit = 1000L)
  size <- spectrum_of(theirs$mat)[1L]
  expect_identical(attributes(ours), attributes(theirs))
  expect_identical(lapply(ours, class), lapply(theirs, class))
  expect_true(ours$converged)
  expect_identical(ours$corr, theirs$corr)
  expect_near(ours$mat / size, theirs$mat / size)
  expect_near(ours$normF / size, theirs$normF / size)
  expect_near(ours$eigenvalues / size, spectrum_of(ours$mat) / size, 1e-12)
  if (isS4(ours$mat)) expect_identical(dimnames(ours$mat), dimnames(theirs$mat))
}
# nolint end

test_that("the arguments and defaults are Matrix's", {
  expect_equal(formals(nearPD), formals(Matrix::nearPD))
})

test_that("results are Matrix's, for each diagonal and in any units", {
  for (order in c(1, 2, 7, 30)) {
    x <- noisy(order, order)
    expect_as_matrix_does(x, corr = TRUE)
    for (unit in c(1e-9, 1, 1e7)) {
      covariance <- unit * x * tcrossprod(seq(1, 3, length.out = order))
      expect_as_matrix_does(covariance)
      expect_as_matrix_does(covariance, keepDiag = TRUE)
    }
  }
})

test_that("each setting has Matrix's effect", {
  x <- noisy(12)
  expect_as_matrix_does(x, corr = TRUE, keepDiag = TRUE, doSym = TRUE)
  expect_as_matrix_does(x, corr = TRUE, base.matrix = TRUE)
  expect_as_matrix_does(x, corr = TRUE, do2eigen = FALSE)
  expect_as_matrix_does(x, corr = TRUE, conv.tol = 1e-11, eig.tol = 1e-12)
  expect_as_matrix_does(x, doDykstra = FALSE)
  expect_near(nearPD(x, only.values = TRUE), Matrix::nearPD(x, only.values = TRUE))
  x[1, 2] <- 0.99
  expect_as_matrix_does(x, corr = TRUE)
  expect_as_matrix_does(x, corr = TRUE, ensureSymmetry = FALSE)
  expect_output(nearPD(x, corr = TRUE, trace = TRUE), "iteration +1: primal")
})

test_that("Matrix classes and every kind of names are taken", {
  x <- noisy(6)
  expect_as_matrix_does(Matrix::Matrix(x), corr = TRUE)
  expect_as_matrix_does(Matrix::Matrix(x, sparse = TRUE), corr = TRUE)
  expect_as_matrix_does(unname(x), corr = TRUE)
  expect_as_matrix_does(matrix(c(1L, 1L, 0L, 1L, 1L, 1L, 0L, 1L, 1L), 3), corr = TRUE)
  expect_identical(dimnames(nearPD(x, base.matrix = TRUE)$mat), dimnames(x))
  rownames(x) <- NULL
  expect_as_matrix_does(x, corr = TRUE)
})

test_that("posd.tol bounds the condition number", {
  x <- noisy(20)
  for (share in c(1e-8, 1e-2)) {
    for (corr in c(FALSE, TRUE)) {
      values <- spectrum_of(nearPD(x, corr = corr, posd.tol = share)$mat)
      expect_gt(values[20] / values[1], 0.999 * share)
      expect_lt(values[20] / values[1], 2 * share + 1e-7)
    }
  }
})

test_that("variances far apart are kept, and the matrix is positive definite", {
  deviations <- 10^-(0:7)
  x <- noisy(8) * tcrossprod(deviations)
  nearest <- nearPD(x, keepDiag = TRUE, base.matrix = TRUE)$mat
  expect_identical(diag(nearest), diag(x))
  expect_gt(min(spectrum_of(stats::cov2cor(nearest))), 0)
})

test_that("a limit gives a warning and a valid matrix", {
  expect_warning(result <- nearPD(noisy(20), corr = TRUE, maxit = 1), "did not converge")
  expect_false(result$converged)
  expect_identical(result$iterations, 1L)
  expect_gt(result$rel.tol, 1e-7)
  expect_gt(min(spectrum_of(result$mat)), 0)
})

test_that("what cannot be honoured is an error that names it", {
  expect_refusal(nearPD(stressed, corr = TRUE, doDykstra = FALSE), "doDykstra")
  expect_refusal(nearPD(stressed, eig.tol = 0.1), "eig.tol")
  expect_refusal(nearPD(stressed, conv.norm.type = "F"), "conv.norm.type")
  expect_refusal(nearPD(stressed, corr = TRUE, posd.tol = 0.9), "posd.tol")
  expect_refusal(nearPD(stressed, conv.tol = 0), "conv.tol")
  expect_refusal(nearPD(stressed, maxit = 0), "maxit")
  expect_refusal(nearPD(stressed, corr = NA), "corr")
  expect_refusal(nearPD(triple(0.5, NA, 0)), "x", "row 3, column 1 is NA.*calibrate")
  expect_refusal(nearPD(stressed[1:2, ]), "x", "2 x 3")
  expect_refusal(nearPD(-diag(2)), "x", "negative semidefinite")
})
