# Runs `code` in a new R, which is killed if it hangs, and returns what it prints.
in_child <- function(code, environment = character()) {
  script <- tempfile(fileext = ".R")
  on.exit(unlink(script))
  setup <- "x <- cos(outer(1:400, 1:400)^1.5); diag(x) <- 1"
  writeLines(c(setup, deparse(substitute(code))), script)
  libraries <- paste0("R_LIBS=", shQuote(paste(.libPaths(), collapse = ":")))
  system2(
    file.path(R.home("bin"), "Rscript"), c("--vanilla", shQuote(script)),
    stdout = TRUE, stderr = TRUE, env = c(libraries, "R_TESTS=", environment), timeout = 120
  )
}

test_that("an interrupt ends a solve, and the next one works", {
  printed <- in_child({
    seen <- 0
    # The signal stays pending while this returns, as one from the terminal does in compiled code.
    interrupt_once <- function(progress) {
      seen <<- progress$iteration
      if (seen == 2) tools::pskill(Sys.getpid(), tools::SIGINT)
    }
    tryCatch(
      svip::calibrate(x[1:60, 1:60], lower = -0.1, callback = interrupt_once),
      interrupt = function(condition) cat("interrupted after", seen, "\n")
    )
    cat(svip::calibrate(x[1:60, 1:60])$status, "\n")
  })
  expect_identical(printed, c("interrupted after 2 ", "solved "))
})

test_that("a worker that is forked after a parallel solve can solve too", {
  printed <- in_child(environment = "OMP_NUM_THREADS=2", {
    solve <- function(...) svip::nearPD(x, corr = TRUE, base.matrix = TRUE)$normF
    first <- solve()
    forked <- unlist(parallel::mclapply(1:2, solve, mc.cores = 2))
    cat(all.equal(c(forked, solve()), rep(first, 3)))
  })
  expect_identical(printed, "TRUE")
})

test_that("the solve uses its own BLAS, and not the one that R has loaded", {
  expect_match(.Call(C_blas, list())$description, "threading: OpenMP.*dsyevd from: .*/svip[.]so$")
})
