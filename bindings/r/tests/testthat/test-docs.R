checkout <- Sys.getenv("SVIP_CHECKOUT")

blocks_of <- function(page) {
  text <- paste(readLines(file.path(checkout, page), encoding = "UTF-8"), collapse = "\n")
  regmatches(text, gregexpr("(?s)(?<=```r\n).*?(?=```)", text, perl = TRUE))[[1L]]
}

test_that("the manual's examples run, with no warning", {
  skip_if(checkout == "", "SVIP_CHECKOUT does not name the sources")
  expect_gt(length(blocks_of("docs/r.md")), 0)
  for (page in c("README.md", "docs/r.md")) {
    session <- new.env(parent = globalenv())
    for (block in blocks_of(page)) {
      code <- parse(text = block)
      expect_warning(utils::capture.output(source(exprs = code, local = session, echo = TRUE)), NA)
    }
  }
})

test_that("the package has the library's version", {
  skip_if(checkout == "", "SVIP_CHECKOUT does not name the sources")
  project <- grep("^project", readLines(file.path(checkout, "CMakeLists.txt")), value = TRUE)
  expect_match(project, paste0("VERSION ", utils::packageVersion("svip"), " "), fixed = TRUE)
})
