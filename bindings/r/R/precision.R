precision <- function(x, l1, ..., observations = FALSE, covariance = FALSE, warm_start = NULL) {
  options <- solve_options(...)
  if (missing(l1) || is.null(l1)) refuse("l1", "the penalty must be given")
  input <- read_input(x, as_flag(observations, "observations"), as_flag(covariance, "covariance"))
  labels <- axis_labels(input$values)$rows
  problem <- list(
    covariance = input$values, l1 = match_number_or_matrix(l1, "l1", labels), labels = labels
  )
  start <- match_start(warm_start, "svip_precision", "covariance", labels)

  result <- answer_of(.Call(C_graphical_lasso, c(problem, options, start)))
  result$warnings <- c(input$warnings, result$warnings)
  result["certificate"] <- list(if (result$status == "unbounded") result$matrix)
  structure(
    concluded(result, input$values, c("covariance", "certificate")),
    class = "svip_precision"
  )
}
