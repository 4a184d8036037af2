calibrate <- function(x, lower = NULL, upper = NULL, ..., fixed = NULL, weights = NULL,
                      missing = "error", diagonal = "one", covariance = FALSE,
                      min_eigenvalue = NULL, keep_zeros = FALSE, observations = FALSE,
                      weigh_by_overlap = FALSE, constraints = NULL, decimals = NULL, relax = FALSE,
                      shrink_to = NULL, rank = NULL, factors = NULL, warm_start = NULL) {
  as_choice(missing, "missing", c("error", "free", "complete"))
  problem <- list(
    missing_is_free = missing == "free",
    complete_missing = missing == "complete",
    diagonal = as_choice(diagonal, "diagonal", c("one", "keep", "free")),
    covariance = as_flag(covariance, "covariance"),
    min_eigenvalue = as_number(min_eigenvalue, "min_eigenvalue"),
    keep_zeros = as_flag(keep_zeros, "keep_zeros"),
    constraints = read_constraints(constraints),
    decimals = as_count(decimals, "decimals"),
    relax = as_flag(relax, "relax"),
    rank = as_count(rank, "rank"),
    factors = as_count(factors, "factors")
  )
  options <- solve_options(...)
  observations <- as_flag(observations, "observations")
  returns_sparse <- all(problem$keep_zeros, !observations, is_sparse(x))
  stays_sparse <- all(
    returns_sparse, !problem$relax, !problem$complete_missing,
    is.null(shrink_to), is.null(rank), is.null(factors)
  )
  convert <- if (stays_sparse) as_sparse else as_dense

  input <- read_input(x, observations, problem$covariance, convert)
  labels <- axis_labels(input$values)$rows
  problem <- c(problem, list(
    matrix = input$values,
    labels = labels,
    lower = match_number_or_matrix(lower, "lower", labels, convert),
    upper = match_number_or_matrix(upper, "upper", labels, convert),
    fixed = match_fixed(fixed, labels, convert),
    weights = match_weights(weights, labels, convert),
    shrink_to = match_target(shrink_to, labels, nrow(input$values))
  ))
  if (as_flag(weigh_by_overlap, "weigh_by_overlap")) {
    problem <- with_overlap_weights(problem, input$overlap_weights)
  }
  dual <- if (stays_sparse) "multiplier_factor" else "multiplier"
  given <- c(problem, options, match_start(warm_start, "svip_calibration", dual, labels, convert))

  result <- answer_of(
    if (stays_sparse) .Call(C_sparse_calibration, given) else .Call(C_dense_calibration, given)
  )
  result$warnings <- c(input$warnings, result$warnings)
  calibration_result(result, input$values, returns_sparse)
}

# NA fixes nothing, so that a comparison of a matrix with gaps can serve.
match_fixed <- function(fixed, labels, convert) {
  fixed <- match_matrix(fixed, "fixed", labels, convert)
  if (anyNA(fixed)) fixed[is.na(fixed)] <- 0
  fixed
}

# A vector becomes a column.
match_weights <- function(weights, labels, convert) {
  if (is.numeric(weights) && length(dim(weights)) < 2L) {
    weights <- matrix(weights, dimnames = list(names(weights), NULL))
  }
  if (is.null(weights) || is_long(weights)) {
    return(match_matrix(weights, "weights", labels))
  }
  weights <- convert(weights, "weights")
  if (ncol(weights) == 1L && nrow(weights) > 0L) {
    return(match_rows(weights, "weights", labels))
  }
  match_matrix(weights, "weights", labels, convert)
}

match_target <- function(shrink_to, labels, order) {
  if (!is.character(shrink_to)) {
    return(match_matrix(shrink_to, "shrink_to", labels))
  }
  if (!identical(shrink_to, "identity")) refuse("shrink_to", 'it must be "identity" or a matrix')
  diag(order)
}

with_overlap_weights <- function(problem, overlap) {
  if (is.null(overlap)) refuse("weigh_by_overlap", "it needs observations = TRUE")
  if (anyNA(problem$matrix) && !problem$missing_is_free && !problem$complete_missing) {
    problem$missing_is_free <- TRUE
    warn("some pairs share too few rows to be estimated, so they have no weight")
  }
  weights <- if (is.null(problem$weights)) array(1, dim(overlap)) else problem$weights
  # Weights of another shape or sign are left for the library to refuse.
  if (ncol(weights) == 1L && isTRUE(all(weights >= 0))) weights <- tcrossprod(sqrt(weights))
  if (identical(dim(weights), dim(overlap))) problem$weights <- weights * overlap
  problem
}

calibration_result <- function(result, input, returns_sparse) {
  result <- concluded(result, input, "multiplier")
  if (returns_sparse && is.matrix(result$matrix)) {
    result$matrix <- Matrix::forceSymmetric(as_sparse(result$matrix))
  }
  labels <- axis_labels(input)$rows
  for (member in c("loadings", "multiplier_factor")) {
    if (!is.null(result[[member]])) rownames(result[[member]]) <- labels
  }
  names(result$conflict) <- labels[result$conflict]
  structure(result, class = "svip_calibration")
}
