named <- function(x, labels = c("bond", "gold", "oil")) {
  dimnames(x) <- list(labels, labels)
  x
}

triple <- function(a, b, c) {
  named(matrix(c(1, a, b, a, 1, c, b, c, 1), 3))
}

# Its nearest correlation matrix is triple(0.5, 0.5, -0.5), by symmetry.
stressed <- triple(0.9, 0.9, -0.9)

noisy <- function(order, seed = 1) {
  set.seed(seed)
  x <- matrix(stats::runif(order^2, -1, 1), order)
  x <- (x + t(x)) / 2
  diag(x) <- 1
  named(x, paste0("s", seq_len(order)))
}

spectrum_of <- function(x) {
  eigen(as.matrix(x), symmetric = TRUE, only.values = TRUE)$values
}

expect_near <- function(actual, expected, within = 1e-5) {
  testthat::expect_identical(dim(actual), dim(expected))
  testthat::expect_length(actual, length(expected))
  testthat::expect_lt(max(abs(as.matrix(actual) - as.matrix(expected))), within)
}

expect_refusal <- function(call, argument, text = "") {
  error <- testthat::expect_error(call, class = "svip_input_error")
  testthat::expect_identical(error$argument, argument)
  testthat::expect_match(conditionMessage(error), paste0("^", argument, ".*", text))
}
