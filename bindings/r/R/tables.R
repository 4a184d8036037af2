# Matrices and data frames, as the matrices of doubles that the library takes.

# Without loading Matrix for other objects.
is_sparse <- function(x) {
  isS4(x) && methods::is(x, "sparseMatrix")
}

holds_numbers <- function(x) {
  is.numeric(x) || is.logical(x)
}

# Whether a column that is not numeric was meant to be, as when one cell of a file is "#N/A".
has_decimals <- function(texts) {
  mean(grepl("^ *[-+]?[0-9]*[.,][0-9]+(e[-+]?[0-9]+)?%? *$", texts, ignore.case = TRUE)) > 0.5
}

# A first column of text or dates names the rows.
frame_values <- function(frame, argument) {
  rows <- if (.row_names_info(frame) > 0L) row.names(frame)
  columns <- as.list(frame)
  if (all(dim(frame) > 0L) && !holds_numbers(columns[[1L]]) && !has_decimals(columns[[1L]])) {
    rows <- as.character(columns[[1L]])
    columns <- columns[-1L]
  }
  for (k in seq_along(columns)) {
    if (!holds_numbers(columns[[k]]) || length(columns[[k]]) != nrow(frame)) {
      refuse(argument, 'the column "', names(columns)[k], '" must hold one number for each row')
    }
  }
  values <- as.double(unlist(lapply(columns, as.double), use.names = FALSE))
  matrix(values, nrow(frame), length(columns), dimnames = list(rows, names(columns)))
}

as_dense <- function(x, argument) {
  if (is.data.frame(x)) {
    return(frame_values(x, argument))
  }
  if (isS4(x) && methods::is(x, "Matrix")) x <- methods::as(x, "matrix")
  if (!is.matrix(x) || !holds_numbers(x)) {
    refuse(argument, "it must be a numeric matrix, a Matrix or a data frame")
  }
  if (is.double(x) && !is.object(x)) x else array(as.double(x), dim(x), dimnames(x))
}

# A dgCMatrix.
as_sparse <- function(x, argument) {
  if (!is_sparse(x)) x <- as_dense(x, argument)
  for (class in c("generalMatrix", "CsparseMatrix", "dMatrix")) x <- methods::as(x, class)
  x
}

as_names <- function(column, argument) {
  if (anyNA(column)) refuse(argument, "row ", which(is.na(column))[1L], " lacks a name")
  enc2utf8(as.character(column))
}

is_long <- function(x) {
  is.data.frame(x) && length(x) == 3L && !holds_numbers(x[[1L]]) && !holds_numbers(x[[2L]])
}

# From two columns of names and one of values. `diagonal` stands for the entries that it leaves out.
from_pairs <- function(pairs, diagonal) {
  ends <- rbind(as_names(pairs[[1L]], "x"), as_names(pairs[[2L]], "x"))
  if (!is.numeric(pairs[[3L]])) refuse("x", "the third column of a list of pairs must hold numbers")
  labels <- unique(c(ends))
  known <- which(!is.na(pairs[[3L]]))
  values <- as.double(pairs[[3L]][known])
  a <- match(ends[1L, known], labels)
  b <- match(ends[2L, known], labels)
  cells <- cbind(pmin(a, b), pmax(a, b))
  x <- matrix(NA_real_, length(labels), length(labels), dimnames = list(labels, labels))
  diag(x) <- diagonal
  x[cells] <- values
  x[cells[, 2:1, drop = FALSE]] <- kept <- x[cells]
  # The two halves of a computed matrix may differ by rounding.
  k <- which(abs(values - kept) > 1e-12 * abs(kept))[1L]
  if (!is.na(k)) {
    refuse(
      "x", "the pair (", toString(ends[, known[k]]), ") is ", values[k], " in row ", known[k],
      ", but ", kept[k], " in another"
    )
  }
  x
}

from_observations <- function(x, covariance) {
  x <- as_dense(x, "x")
  given <- list(values = x, labels = as_labels(colnames(x)), covariance = covariance)
  estimate <- answer_of(.Call(C_pairwise, given))
  if (!is.null(colnames(x))) dimnames(estimate$values) <- list(colnames(x), colnames(x))
  estimate
}

# The argument `x` as a square matrix in `values`, with its columns in the order of its rows.
read_input <- function(x, observations, covariance, convert = as_dense) {
  if (observations) {
    return(from_observations(x, covariance))
  }
  x <- if (is_long(x)) from_pairs(x, if (covariance) NA else 1) else convert(x, "x")
  check_square(x, "x")
  axes <- axis_labels(x)
  columns <- positions_in(axes$columns, axes$rows, "x")
  list(values = if (is.null(columns)) x else x[, columns, drop = FALSE])
}

check_square <- function(x, argument) {
  if (nrow(x) != ncol(x) || nrow(x) == 0L) {
    refuse(argument, "it is ", nrow(x), " x ", ncol(x), "; it must be square and not empty")
  }
}

read_constraints <- function(table) {
  if (is.null(table)) {
    return(NULL)
  }
  numbers <- c("value", "lower", "upper", "weight")
  form <- "it must be a data frame with the columns a, b and any of value, lower, upper and weight"
  if (!is.data.frame(table) || !all(c("a", "b") %in% names(table))) refuse("constraints", form)
  unknown <- names(table)[duplicated(names(table)) | !names(table) %in% c("a", "b", numbers)]
  if (length(unknown) > 0L) {
    refuse("constraints", 'it has the extra column "', unknown[1L], '"; ', form)
  }
  columns <- as.list(table)
  for (name in intersect(numbers, names(columns))) {
    if (!holds_numbers(columns[[name]])) {
      refuse("constraints", 'the column "', name, '" must hold numbers')
    }
    columns[[name]] <- as.double(columns[[name]])
  }
  columns[c("a", "b")] <- lapply(columns[c("a", "b")], as_names, "constraints")
  columns
}
