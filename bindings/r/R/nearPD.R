# The names and defaults are those of Matrix::nearPD.
# nolint start: object_name_linter.
nearPD <- function(x, corr = FALSE, keepDiag = FALSE, base.matrix = FALSE, do2eigen = TRUE,
                   doSym = FALSE, doDykstra = TRUE, only.values = FALSE,
                   ensureSymmetry = !isSymmetric(x), eig.tol = 1e-06, conv.tol = 1e-07,
                   posd.tol = 1e-08, maxit = 100L, conv.norm.type = "I", trace = FALSE) {
  # nolint end
  corr <- as_flag(corr, "corr")
  diagonal <- if (corr) "one" else if (as_flag(keepDiag, "keepDiag")) "keep" else "free"
  as_flag(doSym, "doSym") # the result is exactly symmetric either way
  refuse_other_methods(as_flag(doDykstra, "doDykstra"), diagonal, eig.tol, conv.norm.type)
  has_floor <- any(as_flag(do2eigen, "do2eigen"), as_flag(only.values, "only.values"))
  share <- if (has_floor) as_share(posd.tol, "posd.tol") else 0
  # Averaging costs less than the default's test, and leaves a symmetric matrix as it is.
  averages <- missing(ensureSymmetry) || as_flag(ensureSymmetry, "ensureSymmetry")

  x <- as_dense(x, "x")
  target <- symmetric_target(x, averages)
  result <- nearest_above_floor(target, diagonal, share, list(
    tolerance = as_number(conv.tol, "conv.tol"),
    max_iterations = as_count(maxit, "maxit"),
    callback = if (as_flag(trace, "trace")) print_progress
  ))
  values <- eigenvalues(result$matrix)
  if (only.values) {
    return(pmax(values, result$eigenvalue_floor))
  }
  nearest <- with_dimnames(result$matrix, dimnames(target))
  structure(class = "nearPD", list(
    mat = if (as_flag(base.matrix, "base.matrix")) nearest else as_dpo(nearest),
    eigenvalues = pmax(values, result$eigenvalue_floor),
    corr = corr,
    normF = norm(nearest - if (averages) target else x, "F"),
    iterations = as.integer(result$iterations),
    rel.tol = max(result$residuals, na.rm = TRUE),
    converged = result$status == "solved"
  ))
}

as_share <- function(value, argument) {
  if (!is_number(value) || !isTRUE(value >= 0 && value < 1)) {
    refuse(argument, "it must be one number, at least 0 and below 1")
  }
  value
}

# These settings steer alternating projections to another point than the nearest.
refuse_other_methods <- function(dykstra, diagonal, dropped_share, norm_type) {
  if (!dykstra && diagonal != "free") {
    refuse("doDykstra", "FALSE asks for a matrix that is not the nearest, which svip cannot find")
  }
  if (as_share(dropped_share, "eig.tol") > 1e-6) {
    refuse(
      "eig.tol", "svip keeps small eigenvalues, so it cannot be above 1e-6; to drop them, use ",
      "calibrate(rank = )"
    )
  }
  if (!identical(norm_type, "I")) {
    refuse("conv.norm.type", 'svip stops on its residuals and duality gap, so it must stay "I"')
  }
}

# The average with the transpose, or else the lower triangle and its mirror image.
symmetric_target <- function(x, averages) {
  check_square(x, "x")
  if (!all(is.finite(x))) {
    cell <- which(!is.finite(x), arr.ind = TRUE)[1L, , drop = FALSE]
    refuse(
      "x", "row ", cell[1L], ", column ", cell[2L], " is ", x[cell], "; ",
      if (anyNA(x[cell])) gap_advice else "it must be finite"
    )
  }
  if (averages) {
    x <- (x + t(x)) / 2
  } else {
    x[upper.tri(x)] <- t(x)[upper.tri(x)]
  }
  # As for a symmetric Matrix, the columns' names come first, and serve both sides.
  names <- dimnames(x)
  if (!is.null(names)) dimnames(x) <- rep(names[if (is.null(names[[2L]])) 1L else 2L], 2L)
  x
}

eigenvalues <- function(x) {
  c(.Call(C_spectrum, list(matrix = x))$values)
}

# The floor is that share of a bound on the result's largest eigenvalue. NULL is the library's own.
eigenvalue_floor <- function(x, diagonal, share) {
  if (diagonal == "one") diag(x) <- 1
  if (diagonal == "free") {
    largest <- eigenvalues(x)[1L]
    if (largest <= 0) refuse("x", "it is negative semidefinite, so the nearest matrix is zero")
    return(share * largest)
  }
  floor <- if (share > 0) share * min(eigenvalues(x)[1L], sum(diag(x))) else 0
  if (share == 0 || floor < min(diag(x))) {
    return(floor)
  }
  # Variances that are kept can be further apart than the default allows eigenvalues to be.
  if (share > 1e-8) {
    refuse(
      "posd.tol", "it asks for eigenvalues of at least ", signif(floor, 3L),
      ", but the diagonal has the entry ", min(diag(x))
    )
  }
  NULL
}

nearest_above_floor <- function(x, diagonal, share, options) {
  problem <- list(
    matrix = x,
    labels = as_labels(rownames(x)),
    diagonal = match(diagonal, c("one", "keep", "free")),
    min_eigenvalue = eigenvalue_floor(x, diagonal, share)
  )
  arguments <- c(field_arguments, tolerance = "conv.tol", max_iterations = "maxit")
  result <- answer_of(.Call(C_dense_calibration, c(problem, options)), arguments)
  if (result$status == "solved") {
    return(result)
  }
  text <- gsub("`tolerance`", "`conv.tol`", gsub("`max_iterations`", "`maxit`", verdict(result)))
  if (!result$valid) stop("nearPD() did not converge: ", text, call. = FALSE)
  warn(paste("nearPD() did not converge:", text))
  result
}

print_progress <- function(progress) {
  residuals <- progress$residuals
  cat(sprintf(
    "iteration %3d: primal %9.3g, dual %9.3g\n",
    as.integer(progress$iteration), residuals[["primal"]], residuals[["dual"]]
  ))
  TRUE
}

as_dpo <- function(x) {
  class <- methods::getClass("dpoMatrix", where = asNamespace("Matrix"))
  names <- if (is.null(dimnames(x))) list(NULL, NULL) else dimnames(x)
  methods::new(class, x = c(x), Dim = dim(x), Dimnames = names)
}
