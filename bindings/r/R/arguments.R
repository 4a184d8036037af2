# Arguments that are single values. The library checks their ranges.

as_flag <- function(value, argument) {
  if (!(is.logical(value) || is.numeric(value)) || length(value) != 1L || is.na(value)) {
    refuse(argument, "it must be TRUE or FALSE")
  }
  as.logical(value)
}

is_number <- function(value) {
  is.numeric(value) && length(value) == 1L && is.null(dim(value))
}

# NULL stands for the default.
as_number <- function(value, argument) {
  if (is.null(value)) {
    return(NULL)
  }
  if (!is_number(value) || is.na(value)) refuse(argument, "it must be one number")
  as.double(value)
}

# A count beyond R's integers is as good as the largest of them.
as_count <- function(value, argument) {
  value <- as_number(value, argument)
  if (is.null(value)) {
    return(NULL)
  }
  if (value < 0 || value != round(value)) {
    refuse(argument, "it is ", value, "; it must be a whole number, and not negative")
  }
  min(value, .Machine$integer.max)
}

# Its position among the choices, which are in the order of the library's enumeration.
as_choice <- function(value, argument, choices) {
  position <- if (is.character(value) && length(value) == 1L) match(value, choices) else NA
  if (is.na(position)) refuse(argument, "it must be one of ", toString(dQuote(choices, FALSE)))
  position
}

solve_options <- function(..., tolerance = NULL, max_iterations = NULL, time_limit = NULL,
                          threads = NULL, method = "auto", callback = NULL) {
  if (...length() > 0L) {
    name <- c(...names(), "")[1L]
    refuse(if (name %in% c("", NA)) "..." else name, "there is no such argument")
  }
  if (!is.null(callback) && !is.function(callback)) refuse("callback", "it must be a function")
  methods <- c("auto", "descent", "he", "jiang-yuan", "wang-xu-han", "admm")
  list(
    tolerance = as_number(tolerance, "tolerance"),
    max_iterations = as_count(max_iterations, "max_iterations"),
    time_limit = as_number(time_limit, "time_limit"),
    threads = as_count(threads, "threads"),
    method = as_choice(method, "method", methods),
    callback = if (!is.null(callback)) function(progress) !isFALSE(callback(progress))
  )
}
