# The names of variables, and other inputs matched to them.

as_labels <- function(names) {
  if (!is.null(names)) enc2utf8(as.character(names))
}

# The labels of a square matrix. Where one side has none, or only a count, the other's serve.
axis_labels <- function(x) {
  rows <- as_labels(rownames(x))
  columns <- as_labels(colnames(x))
  is_count <- function(labels, others) {
    is.null(labels) || (!is.null(others) && !any(labels %in% others) &&
      identical(sub("^[VX]", "", labels), as.character(seq_along(labels))))
  }
  if (is_count(columns, rows)) columns <- rows
  if (is_count(rows, columns)) rows <- columns
  list(rows = rows, columns = columns)
}

# Where each of `wanted` is among `labels`; NULL to go by position.
positions_in <- function(labels, wanted, argument) {
  if (length(labels) == 0L || identical(labels, wanted)) {
    return(NULL)
  }
  reply <- .Call(C_positions, list(labels = labels, wanted = wanted))
  if (length(reply[["warnings"]]) > 0L) reply$warnings <- paste0(argument, ": ", reply$warnings)
  c(answer_of(reply, c(side = argument))$positions)
}

# A square matrix for the variables that `labels` names. It may hold others too.
match_matrix <- function(side, argument, labels, convert = as_dense) {
  if (is.null(side)) {
    return(NULL)
  }
  if (is_long(side)) refuse(argument, "it is a list of pairs; give those as `constraints`")
  side <- convert(side, argument)
  check_square(side, argument)
  axes <- axis_labels(side)
  columns <- positions_in(axes$columns, axes$rows, argument)
  if (!is.null(columns)) side <- side[, columns, drop = FALSE]
  kept <- positions_in(axes$rows, labels, argument)
  if (is.null(kept)) side else side[kept, kept, drop = FALSE]
}

# A matrix with a row for each variable.
match_rows <- function(side, argument, labels) {
  kept <- positions_in(as_labels(rownames(side)), labels, argument)
  if (is.null(kept)) side else side[kept, , drop = FALSE]
}

match_number_or_matrix <- function(side, argument, labels, convert = as_dense) {
  if (is.atomic(side) && !is.null(side) && is.null(dim(side))) {
    if (!is_number(side) || is.na(side)) refuse(argument, "it must be one number or a matrix")
    return(as.double(side))
  }
  match_matrix(side, argument, labels, convert)
}

# The members of an earlier result, or a matrix alone, as the fields of a start.
match_start <- function(warm_start, class, dual, labels, convert = as_dense) {
  if (!inherits(warm_start, class)) {
    return(list(start.matrix = match_matrix(warm_start, "warm_start", labels, convert)))
  }
  if (!warm_start$valid) refuse("warm_start", "it is ", warm_start$status, ", and has no matrix")
  start <- list(start.matrix = match_matrix(warm_start$matrix, "warm_start", labels, convert))
  point <- warm_start[[dual]]
  if (!is.null(point) && !is_sparse(point)) {
    matcher <- if (dual == "multiplier_factor") match_rows else match_matrix
    start[[paste0("start.", dual)]] <- matcher(as_dense(point, "warm_start"), "warm_start", labels)
  }
  start
}
