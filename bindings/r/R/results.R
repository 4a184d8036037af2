# What the results of calibrate() and precision() share.

# From a matrix, or from the slots of a sparse one.
with_dimnames <- function(square, names) {
  if (is.matrix(square)) {
    dimnames(square) <- if (!all(vapply(names, is.null, NA))) names
    return(square)
  }
  order <- length(square$p) - 1L
  Matrix::forceSymmetric(Matrix::sparseMatrix(
    i = square$i, p = square$p, x = square$x, index1 = FALSE, dims = c(order, order),
    dimnames = names
  ))
}

# Names the matrix and the other `squares` as the input is named, and warns unless it is solved.
concluded <- function(result, input, squares) {
  if (!result$valid) result["matrix"] <- list(NULL)
  for (member in c("matrix", squares)) {
    square <- result[[member]]
    if (!is.null(square)) result[[member]] <- with_dimnames(square, dimnames(input))
  }
  result$message <- in_r_terms(result$message)
  if (result$status != "solved") warn(verdict(result))
  result
}

verdict <- function(result) {
  if (result$status == "solved") {
    return("solved")
  }
  paste0(
    result$status, ": ", result$message,
    if (result$valid) "; the matrix is valid, but may not be the best" else "; there is no matrix"
  )
}

print_result <- function(x, title, figures, digits, ...) {
  cat(title, ": ", verdict(x), "\n", sep = "")
  figures <- c(
    lapply(if (x$valid) Filter(Negate(is.null), figures), format, digits = digits),
    run = sprintf("%s, %d iterations, %.3g s", x$method, as.integer(x$iterations), x$seconds)
  )
  cat(paste0("  ", format(names(figures)), "  ", figures, "\n"), sep = "")
  if (!x$valid) {
    return(invisible(x))
  }
  order <- nrow(x$matrix)
  if (order <= 10L) {
    print(x$matrix, digits = digits, ...)
  } else {
    cat("The ", order, " x ", order, " result is in $matrix.\n", sep = "")
  }
  invisible(x)
}

print.svip_calibration <- function(x, digits = 4L, ...) {
  figures <- list(
    input = if (x$unchanged) "valid, and returned unchanged",
    distance = x$distance,
    "lower bound" = x$lower_bound,
    "eigenvalue floor" = x$eigenvalue_floor,
    relaxation = x[["relaxation"]],
    shrinkage = x[["shrinkage"]],
    loadings = if (!is.null(x[["loadings"]])) {
      paste0(
        paste(dim(x$loadings), collapse = " x "),
        "; this is not convex, so solved means a stationary point"
      )
    }
  )
  print_result(x, "Calibration", figures, digits, ...)
}

print.svip_precision <- function(x, digits = 4L, ...) {
  figures <- list(
    objective = x$objective,
    "lower bound" = x$lower_bound,
    "pairs not zero" = if (x$valid) (sum(x$matrix != 0) - nrow(x$matrix)) / 2,
    components = x$components
  )
  print_result(x, "Precision matrix", figures, digits, ...)
}
