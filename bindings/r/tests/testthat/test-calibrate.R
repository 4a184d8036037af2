test_that("the nearest matrix keeps its names, and is proved", {
  result <- calibrate(stressed)
  expect_identical(result$status, "solved")
  expect_near(result$matrix, triple(0.5, 0.5, -0.5))
  expect_identical(dimnames(result$matrix), dimnames(stressed))
  expect_identical(dimnames(result$multiplier), dimnames(stressed))
  expect_near(c(result$distance, result$lower_bound), rep(0.4 * sqrt(6), 2))
  expect_output(print(result), "solved.*distance +0.9798.*bond")
  expect_identical(calibrate(triple(0.1, 0.2, 0.3))$matrix, triple(0.1, 0.2, 0.3))
  expect_null(dimnames(calibrate(unname(stressed))$matrix))
})

# triple(a, a, c) is singular where 2 a^2 = 1 + c.
test_that("bounds and fixed entries hold", {
  expect_near(calibrate(stressed, lower = -0.4)$matrix, triple(sqrt(0.3), sqrt(0.3), -0.4))
  expect_near(calibrate(stressed, upper = triple(0.4, 0.4, NA))$matrix, triple(0.4, 0.4, -0.68))
  held <- calibrate(stressed, fixed = triple(NA, 0, 1) == 1)$matrix
  expect_near(held, triple(sqrt(0.05), sqrt(0.05), -0.9))
  expect_identical(held["gold", "oil"], -0.9)
})

test_that("weights are a matrix or a vector", {
  w <- c(1, 4, 9)
  result <- calibrate(stressed, weights = w)
  expect_near(result$distance, norm(sqrt(outer(w, w)) * (result$matrix - stressed), "F"), 1e-12)
  expect_near(calibrate(stressed, weights = sqrt(outer(w, w)))$matrix, result$matrix, 1e-3)
  expect_gt(max(abs(result$matrix - triple(0.5, 0.5, -0.5))), 0.1)
})

test_that("variances and floors are honoured", {
  scale <- tcrossprod(c(0.01, 1, 30))
  expect_near(calibrate(stressed * scale, covariance = TRUE)$matrix / scale, triple(0.5, 0.5, -0.5))
  expect_near(calibrate(4 * stressed, diagonal = "keep")$matrix, 4 * triple(0.5, 0.5, -0.5))
  expect_near(spectrum_of(calibrate(stressed, diagonal = "free")$matrix), c(1.9, 1.9, 0))
  expect_near(calibrate(stressed, min_eigenvalue = 0.2)$matrix, triple(0.4, 0.4, -0.4))
})

test_that("NA is missing", {
  gap <- triple(0.9, 0.8, NA)
  expect_refusal(calibrate(gap), "x", 'gold.* is NA; .*missing = "complete"')
  expect_near(calibrate(gap, missing = "complete")$matrix, triple(0.9, 0.8, 0.72))
  expect_warning(free <- calibrate(gap, missing = "free"), 'missing = "complete"')
  expect_near(free$matrix[1, ], gap[1, ])
})

test_that("a sparse matrix stays sparse", {
  band <- Matrix::bandSparse(300, k = 0:1, symmetric = TRUE, diagonals = cbind(rep(1, 300), 0.6))
  band <- named(band, paste0("s", 1:300))
  result <- calibrate(band, keep_zeros = TRUE, tolerance = 1e-3)
  expect_identical(result$status, "solved")
  expect_s4_class(result$matrix, "dsCMatrix")
  expect_identical(as.matrix(result$matrix != 0), as.matrix(band != 0))
  expect_gt(min(spectrum_of(result$matrix)), 0)
  # The band of 0.5 is valid, and nearly the nearest.
  expect_near(result$distance, 0.1 * sqrt(2 * 299), 0.03)
  expect_identical(rownames(result$multiplier_factor), rownames(band))
  again <- calibrate(band, keep_zeros = TRUE, tolerance = 1e-3, warm_start = result)
  expect_lt(again$iterations, result$iterations)
})

test_that("sparse and dense inputs pose the same problems", {
  dense <- triple(0.9, 0.9, 0)
  sparse <- Matrix::Matrix(dense, sparse = TRUE)
  expect_near(calibrate(sparse, keep_zeros = TRUE)$matrix, triple(sqrt(0.5), sqrt(0.5), 0))
  expect_true(is.matrix(calibrate(sparse)$matrix))
  jobs <- list(
    list(upper = triple(0.6, NA, NA)[3:1, 3:1]),
    list(weights = c(oil = 9, gold = 1, bond = 4)),
    list(fixed = Matrix::Matrix(triple(1, NA, 0) == 1, sparse = TRUE)),
    list(constraints = data.frame(a = "oil", b = "bond", value = 0.6)),
    list(shrink_to = "identity"),
    list(warm_start = calibrate(dense))
  )
  for (job in jobs) {
    result <- do.call(calibrate, c(list(sparse, keep_zeros = TRUE), job))$matrix
    expect_s4_class(result, "dsCMatrix")
    expect_identical(dimnames(result), dimnames(dense))
    expect_near(result, do.call(calibrate, c(list(dense, keep_zeros = TRUE), job))$matrix, 1e-3)
  }
})

test_that("a rounded matrix is valid as it stands", {
  rounded <- calibrate(noisy(15), decimals = 2)$matrix
  expect_equal(rounded, round(rounded, 2), tolerance = 1e-15)
  expect_gt(min(spectrum_of(rounded)), 0)
})

test_that("a contradiction is named, or relaxed", {
  expect_warning(result <- calibrate(noisy(11), upper = -0.3), "^infeasible.*contradict")
  expect_null(result$matrix)
  expect_gt(length(result$conflict), 4)
  expect_identical(names(result$conflict), paste0("s", result$conflict))
  expect_output(print(result), "there is no matrix")
  # Equal correlations are valid from -1 / (n - 1).
  expect_near(suppressWarnings(calibrate(noisy(11), upper = -0.3, relax = TRUE))$relaxation, 0.2)
})

test_that("shrinking stops at the first valid matrix", {
  expect_near(calibrate(stressed, shrink_to = "identity")$shrinkage, 4 / 9)
  target <- triple(0.1, 0.1, -0.1)[c(3, 1, 2), c(3, 1, 2)]
  expect_near(calibrate(stressed, shrink_to = target)$shrinkage, 0.5)
})

test_that("rank and factors give loadings", {
  low <- calibrate(noisy(10), rank = 3)
  expect_identical(dim(low$loadings), c(10L, 3L))
  expect_equal(tcrossprod(low$loadings), low$matrix)
  one <- calibrate(triple(0.9 * 0.8, 0.9 * 0.5, 0.8 * 0.5), factors = 1)
  expect_near(abs(one$loadings), cbind(c(0.9, 0.8, 0.5)), 1e-4)
  expect_output(print(one), "stationary point")
})

test_that("constraints name their pairs by label or by position", {
  views <- data.frame(a = factor(c("oil", "bond")), b = c("gold", "oil"), value = c(-0.4, NA))
  views$upper <- c(NA, 0.9)
  expect_near(calibrate(stressed, constraints = views)$matrix, triple(sqrt(0.3), sqrt(0.3), -0.4))
  by_position <- calibrate(stressed, constraints = data.frame(a = 2, b = 3L, lower = -0.4))
  expect_near(by_position$matrix, triple(sqrt(0.3), sqrt(0.3), -0.4))
  expect_near(calibrate(stressed, constraints = views[0, ])$matrix, triple(0.5, 0.5, -0.5))
  target <- data.frame(a = "gold", b = "oil", value = 0.8, weight = 2)
  expect_near(calibrate(stressed, constraints = target)$matrix, triple(0.9, 0.9, 0.8))
  expect_refusal(calibrate(stressed, constraints = cbind(views, uper = 1)), "constraints", "uper")
  views$b[2] <- "oyl"
  expect_refusal(calibrate(stressed, constraints = views), "constraints", 'mean "oil"')
})

test_that("a warm start saves iterations, in any order of the variables", {
  x <- noisy(25)
  first <- calibrate(x, lower = -0.2)
  again <- calibrate(x[25:1, 25:1], lower = -0.2, warm_start = first)
  expect_lt(again$iterations, first$iterations / 2)
  expect_near(again$matrix[25:1, 25:1], first$matrix, 1e-3)
  expect_near(calibrate(x, lower = -0.2, warm_start = first$matrix)$matrix, first$matrix, 1e-3)
})

test_that("options reach the solve", {
  x <- noisy(25)
  expect_warning(cut <- calibrate(x, lower = -0.2, max_iterations = 2), "^iteration_limit")
  expect_identical(cut$iterations, 2)
  expect_warning(calibrate(x, lower = -0.2, time_limit = 1e-9), "^time_limit")
  expect_lt(max(calibrate(x, tolerance = 1e-10)$residuals), 1e-10)
  for (method in c("descent", "he", "jiang-yuan", "wang-xu-han", "admm")) {
    expect_identical(calibrate(stressed, method = method)$method, method)
  }
  stop_at_three <- function(progress) progress$iteration < 3
  expect_warning(cut <- calibrate(x, lower = -0.2, callback = stop_at_three), "^interrupted")
  expect_identical(cut$iterations, 3)
  expect_error(calibrate(x, callback = function(progress) stop("my own")), "my own")
})

test_that("bad arguments are named", {
  expect_refusal(calibrate(stressed, tolerence = 1), "tolerence")
  expect_refusal(calibrate(stressed, tolerance = -1), "tolerance")
  expect_refusal(calibrate(stressed, missing = "drop"), "missing", "complete")
  expect_refusal(calibrate(stressed, lower = c(0, 0, 0)), "lower")
  expect_refusal(calibrate(stressed, upper = diag(2)), "upper", "2 x 2")
  expect_refusal(calibrate(stressed, weights = c(1, 1, -1)), "weights", "oil")
  expect_refusal(calibrate(stressed, weights = numeric()), "weights")
  expect_refusal(calibrate(stressed, rank = 1.5), "rank")
  expect_refusal(calibrate(stressed, shrink_to = "eye"), "shrink_to")
  expect_refusal(calibrate(stressed, weigh_by_overlap = TRUE), "weigh_by_overlap")
  expect_refusal(calibrate(stressed, warm_start = diag(2)), "warm_start")
  expect_refusal(calibrate(stressed * 1i), "x")
  expect_refusal(calibrate(matrix(0, 0, 0)), "x")
  expect_warning(calibrate(4 * stressed), "covariance = TRUE", class = "svip_warning")
})
