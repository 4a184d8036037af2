testthat::test_check("svip")
