test_that("the result is glasso's, with its zeros", {
  s <- stats::cor(datasets::mtcars)
  result <- precision(s, 0.3, tolerance = 1e-10)
  theirs <- glasso::glasso(s, 0.3, thr = 1e-10, penalize.diagonal = FALSE)
  expect_near(result$matrix, theirs$wi, 1e-4)
  expect_near(result$covariance, theirs$w, 1e-4)
  expect_identical(unname(result$matrix == 0), theirs$wi == 0)
  expect_identical(dimnames(result$matrix), dimnames(s))
  k <- result$matrix
  expect_equal(result$objective, sum(s * k) - log(det(k)) + 0.3 * sum(abs(k - diag(diag(k)))))
  expect_output(print(result), "solved.*11 x 11")
  expect_lt(precision(s[11:1, 11:1], 0.3, warm_start = result)$iterations, result$iterations)
})

test_that("a matrix of penalties is matched by name", {
  penalty <- triple(0, 0, Inf)[c(2, 3, 1), c(2, 3, 1)]
  result <- precision(triple(0.5, 0.4, 0.7), penalty, tolerance = 1e-12)
  expect_identical(result$matrix["gold", "oil"], 0)
  expect_near(result$matrix, solve(triple(0.5, 0.4, 0.5 * 0.4)))
})

test_that("observations are correlations, or covariances", {
  x <- datasets::swiss
  expect_near(precision(x, 0, observations = TRUE)$matrix, solve(stats::cor(x)))
  expect_near(precision(x, 0, observations = TRUE, covariance = TRUE)$matrix, solve(stats::cov(x)))
})

test_that("an unbounded problem has a certificate and no matrix", {
  expect_warning(result <- precision(stressed, 0.1), "^unbounded")
  expect_null(result$matrix)
  d <- result$certificate
  expect_lt(sum(stressed * d) + 0.1 * sum(abs(d - diag(diag(d)))), 0)
  expect_output(print(result), "there is no matrix")
})

test_that("bad arguments are named", {
  expect_refusal(precision(diag(2)), "l1")
  expect_refusal(precision(diag(2), -1), "l1")
  expect_refusal(precision(named(diag(c(1, 0, 1))), 0.1), "x", "gold.*constant")
})
