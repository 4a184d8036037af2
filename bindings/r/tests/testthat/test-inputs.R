returns <- function() {
  set.seed(3)
  x <- matrix(stats::rnorm(180, sd = 0.01), 60, dimnames = list(NULL, c("bond", "gold", "oil")))
  x[1:20, 1] <- NA
  x[51:60, 2] <- NA
  x
}

test_that("side inputs are matched by name, and may hold other variables", {
  bound <- named(matrix(NA, 4, 4), c("tin", "oil", "bond", "gold"))
  bound["oil", "gold"] <- -0.4
  expected <- triple(sqrt(0.3), sqrt(0.3), -0.4)
  expect_near(calibrate(stressed, lower = bound)$matrix, expected)
  expect_near(calibrate(stressed, lower = as.data.frame(bound[, 4:1]))$matrix, expected)
  expect_identical(
    calibrate(stressed, weights = c(oil = 9, tin = 5, bond = 1, gold = 4))$matrix,
    calibrate(stressed, weights = c(1, 4, 9))$matrix
  )
  expect_refusal(calibrate(stressed, lower = bound[-3, -3]), "lower", '"bond" is missing')
  expect_warning(calibrate(unname(stressed), upper = stressed), "^upper: .*label")
})

test_that("data frames are read as people have them", {
  valid <- triple(0.1, 0.2, 0.3)
  expect_identical(calibrate(as.data.frame(valid))$matrix, valid)
  expect_identical(calibrate(valid[, 3:1])$matrix, valid)
  expect_identical(calibrate(data.frame(name = rownames(valid), valid))$matrix, valid)
  tenors <- named(valid, c("1Y", "2Y", "10 Y"))
  read <- data.frame(tenors[, 3:1]) # its columns are X10.Y, X2Y and X1Y
  expect_identical(unname(calibrate(read)$matrix), unname(valid))
  expect_refusal(calibrate(data.frame(a = 1:2, b = c("x", "y"))), "x", '"b"')
})

test_that("a list of pairs is a matrix", {
  valid <- triple(0.1, 0.2, 0.3)
  pairs <- as.data.frame(as.table(valid))
  expect_identical(calibrate(pairs)$matrix, valid)
  expect_identical(calibrate(pairs[c(4, 7, 8), ])$matrix, valid)
  pairs$Freq[2] <- 0.5
  expect_refusal(calibrate(pairs), "x", "gold, bond.* 0.5 in row 2")
})

test_that("names keep their encoding", {
  labels <- c(iconv("b\u00e9ta", "UTF-8", "latin1"), "\u91d1", "oil")
  x <- named(stressed, labels)
  weights <- stats::setNames(c(-1, 1, 1), enc2utf8(labels))[3:1]
  expect_identical(rownames(calibrate(x)$matrix), labels)
  expect_refusal(calibrate(x, weights = weights), "weights", "b\u00e9ta")
})

test_that("observations give R's pairwise estimates", {
  x <- returns()
  dated <- data.frame(date = as.Date("2020-01-01") + 1:60, x)
  expect_equal(calibrate(dated, observations = TRUE)$matrix, stats::cor(x, use = "pairwise"))
  expect_equal(
    calibrate(stats::ts(x), observations = TRUE, covariance = TRUE)$matrix,
    stats::cov(x, use = "pairwise")
  )
  expect_warning(calibrate(100 + apply(x[21:50, ], 2, cumsum), observations = TRUE), "price")
  spoilt <- data.frame(bond = c("#N/A", x[22:50, 1]), x[21:50, 2:3])
  expect_refusal(calibrate(spoilt, observations = TRUE), "x", '"bond"')
})

test_that("pairs are weighed by their overlap", {
  x <- returns()
  w <- c(1, 2, 3)
  result <- calibrate(x, observations = TRUE, weigh_by_overlap = TRUE, weights = w, lower = 0.5)
  squares <- crossprod(!is.na(x)) / 60 * outer(w, w)
  change <- result$matrix - stats::cor(x, use = "pairwise")
  expect_equal(result$distance, sqrt(sum(squares * change^2)))
})

test_that("no input is changed", {
  x <- stressed + 0
  bound <- triple(-1, -1, -1)
  views <- data.frame(a = 1:2, b = 3, value = c(0.1, NA), weight = c(2, NA), lower = c(NA, 0))
  calibrate(x, lower = bound, constraints = views)
  expect_identical(list(x, bound), list(triple(0.9, 0.9, -0.9), triple(-1, -1, -1)))
})
