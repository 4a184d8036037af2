# Errors and warnings, and the library's messages in R's terms.

# The library quotes its settings in backticks. Those not listed have the same name here.
setting_words <- c(
  "`missing_is_free`" = 'missing = "free"',
  "`complete_missing`" = 'missing = "complete"',
  "`diagonal = one`" = 'diagonal = "one"',
  "`diagonal = keep`" = 'diagonal = "keep"',
  "`diagonal = free`" = 'diagonal = "free"',
  "`covariance`" = "calibrate(covariance = TRUE)",
  "`keep_zeros`" = "keep_zeros = TRUE",
  "`observations`" = "observations = TRUE",
  "`relax`" = "relax = TRUE"
)

# The library's fields, and the arguments that they come from.
field_arguments <- c(
  matrix = "x", covariance = "x", observations = "x", labels = "x",
  missing_is_free = "missing", complete_missing = "missing",
  start.matrix = "warm_start", start.multiplier = "warm_start",
  start.multiplier_factor = "warm_start", start.covariance = "warm_start"
)

gap_advice <- 'to fill missing entries, use calibrate(missing = "complete")'

in_r_terms <- function(text) {
  if (!any(grepl("`", text, fixed = TRUE))) {
    return(text)
  }
  for (quoted in names(setting_words)) {
    text <- gsub(quoted, setting_words[[quoted]], text, fixed = TRUE)
  }
  text
}

input_error <- function(text, argument) {
  errorCondition(text, argument = argument, class = "svip_input_error")
}

refuse <- function(argument, ...) {
  stop(input_error(paste0(argument, ": ", ...), argument))
}

warn <- function(texts) {
  for (text in texts) warning(warningCondition(text, class = "svip_warning"))
}

# Takes what a routine of src/svip.cpp returned, and raises its error or its warnings.
answer_of <- function(reply, arguments = field_arguments) {
  if (is.null(reply[["refusal"]])) {
    reply$warnings <- in_r_terms(reply[["warnings"]])
    warn(reply[["warnings"]])
    return(reply)
  }
  text <- in_r_terms(reply$refusal)
  argument <- reply$field
  if (argument %in% names(arguments)) {
    argument <- arguments[[argument]]
    text <- sub(paste0("^", reply$field), argument, text)
  }
  if (reply$option == "missing_is_free") {
    text <- paste0(sub(" nan$", " NA", sub(";[^;]*missing_is_free$", "", text)), "; ", gap_advice)
  }
  stop(input_error(text, argument))
}
