test_that("JSON gives back an identical design", {
  file <- withr::local_tempfile(fileext = ".json")
  exclude <- list(stats::setNames(list("NA", "<b>"), names(awkward)[1:2]))
  restricted <- quick_design(awkward, 9, 3, n_varying = 2, exclude = exclude, seed = -5)
  imported <- as_pair_design(hadamard(4)[, -1])
  for (d in list(shuffle_design(restricted), imported, pair_design(1, 2))) {
    expect_identical(read_design(write_design(d, file)), d)
  }
})

test_that("the stored files of version 1 still open", {
  d <- read_design(test_path("fixtures", "version-1.json"))
  expect_identical(d$attributes$brand, c("caf\u00e9", "5% off"))
  expect_identical(d$restrictions$exclude, list(list(price = "2", size = "L")))
  expect_identical(d$block_sizes, c(5L, 6L))
  expect_identical(d$shuffle$seed, 7L)
  stored <- readRDS(test_path("fixtures", "version-1.rds"))
  expect_identical(as_pair_design(stored), d)
})

test_that("labels survive CSV and never become formulas", {
  d <- awkward_design()
  file <- write_design(d, withr::local_tempfile(fileext = ".csv"))
  expect_identical(
    lapply(as.data.frame(read_design(file)), as.vector), lapply(as.data.frame(d), as.vector)
  )
  same_pairs(read_design(file, attributes = awkward), d)
  cells <- scan(file, "", sep = ",", quote = "\"", na.strings = NULL, quiet = TRUE)
  expect_false(any(grepl("^[-=+@]", cells, useBytes = TRUE)))
})

test_that("a design file reads the same however it was saved", {
  d <- quick_design(list(fee = c(1.1, 2.5, 30), shop = c("caf\u00e9", "5 \u20ac")), 4, 2)
  table <- as.data.frame(d)
  lines <- c(paste(names(table), collapse = ","), do.call(paste, c(table, sep = ",")))
  for (file in saved_variants(lines)) same_pairs(read_design(file, attributes = d$attributes), d)
  same_pairs(read_design(saved_variants(lines)$decimal_commas), read_design(saved_text(lines)))
  table$fee <- as.numeric(as.vector(table$fee))
  same_pairs(read_design(saved_workbook(table), attributes = d$attributes), d)
})

test_that("another script's code page and a stray label are not taken in silence", {
  labels <- rep_len(c("a", "b", "b", "a"), 10)
  lines <- c("pair,alternative,x", paste0(rep(1:5, each = 2), ",", 1:2, ",", labels))
  tea <- "\u0417\u0435\u043b\u0451\u043d\u044b\u0439 \u0447\u0430\u0439"
  cyrillic <- saved_text(sub("a$", tea, lines), encoding = "CP1251")
  expect_message(d <- read_design(cyrillic), "windows-1251", class = "pairblock_message_encoding")
  expect_setequal(d$attributes$x, c(tea, "b"))
  unmarked <- saved_text(lines, encoding = "UTF-16LE")
  expect_refusal(read_design(unmarked), "file", "`encoding`")
  expect_identical(read_design(unmarked, encoding = "UTF-16LE"), read_design(saved_text(lines)))
  expect_refusal(read_design(cyrillic, encoding = "UTF-8"), "file", "not text in UTF-8")
  lines[2:3] <- c("1,1,A", "1,2,a")
  lines[4:5] <- c("2,1,b", "2,2,a")
  expect_message(d <- read_design(saved_text(lines)), "\"A\"", class = "pairblock_message_spelling")
  expect_setequal(d$attributes$x, c("a", "b"))
})

test_that("an Ngene table is read up to its bars and sorted into blocks", {
  d <- read_design(saved_text(ngene_lines(), ".ngd"))
  expect_identical(d$attributes, list(price = c("2", "3", "4"), size = c("0", "1")))
  expect_identical(d$block_sizes, c(4L, 4L))
  expect_identical(d$first[, 1], c(2L, 3L, 2L, 3L, 1L, 1L, 3L, 1L))
  two_designs <- c(ngene_lines()[1:9], sub("^1", "2", ngene_lines()[2:9]))
  expect_refusal(read_design(saved_text(two_designs, ".ngd")), "design", "Row 10 .* one design")
})

test_that("a damaged or foreign JSON file is refused", {
  json <- readLines(test_path("fixtures", "version-1.json"), encoding = "UTF-8")
  refuse <- function(text, pattern) {
    expect_refusal(read_design(saved_text(text, ".json")), "file", pattern)
  }
  refuse(sub("\"version\":1", "\"version\":6", json), "version 6.*Update")
  refuse(substr(json, 1, 300), "not a whole")
  refuse(strrep("[", 1e6), "not a whole")
  nested <- paste0("\"deep\":", strrep("[", 1e5), strrep("]", 1e5), ",\"method\"")
  refuse(sub("\"method\"", nested, json), "deep")
  refuse(sub("\"first\":\\[.", "\"first\":[9", json), "Pair 1 needs a level")
  refuse(sub("\"first\":\\[.,.,.", "\"first\":[1,1,3", json), "restriction `exclude`")
  refuse(sub("\"S\"", "\"\\\\u0000\"", json), "line breaks")
  expect_refusal(read_design(tempfile()), "file", "no readable file")
})

test_that("a failed write leaves the existing file whole", {
  folder <- withr::local_tempdir()
  d <- coffee_design()
  file <- write_design(d, file.path(folder, "design.json"))
  expect_refusal(write_design(d, file.path(folder, "no", "d.csv")), "file", "folder does not exist")
  expect_refusal(write_design(d, file.path(folder, "d.xlsx")), "argument", "\\.csv, \\.json")
  skip_if_not(Sys.info()[["sysname"]] == "Linux")
  # A limit on file size makes the write fail part of the way through.
  code <- sprintf("pairblock::write_design(pairblock::pair_design(12, 8, 400), '%s')", file)
  rscript <- file.path(R.home("bin"), "Rscript")
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = ":"), R_TESTS = "")
  command <- paste("trap '' XFSZ; ulimit -f 8;", rscript, "-e", shQuote(code), "2>&1; true")
  expect_match(system(command, intern = TRUE), "Cannot write", all = FALSE)
  expect_identical(read_design(file), d)
  expect_identical(list.files(folder, all.files = TRUE, no.. = TRUE), "design.json")
})

test_that("the stored files of version 2 still open", {
  d <- read_design(test_path("fixtures", "version-2.json"))
  expect_identical(as_pair_design(readRDS(test_path("fixtures", "version-2.rds"))), d)
  expect_identical(d$model$status_quo, list(price = "2", drug = "none", dose = "caf\u00e9"))
  expect_identical(d$model$priors[["price"]], -0.4)
  expect_identical(d$restrictions$rules[[1]]$text, "~alt1.price <= alt2.price")
})

test_that("JSON keeps every kind of model", {
  withr::local_seed(1)
  file <- withr::local_tempfile(fileext = ".json")
  models <- list(
    pair_model("rating"), coffee_model("status_quo", sd = 0.1, position = TRUE),
    pair_model(numeric = list(size = c(1, 2, 4)), draws = matrix(stats::rnorm(12, sd = 0.1), 3)),
    pair_model(nested = list(size = list(brand = "named")), omit = "price_2", neither = TRUE)
  )
  for (model in models) {
    d <- quick_design(coffee, 8, 2, model = model)
    expect_identical(read_design(write_design(d, file)), d)
  }
  json <- readLines(file)
  expect_refusal(
    read_design(saved_text(sub("\"omit\"", "\"emit\"", json), ".json")), "file", "damaged"
  )
})

test_that("the stored files of version 3 still open", {
  d <- read_design(test_path("fixtures", "version-3.json"))
  expect_identical(as_pair_design(readRDS(test_path("fixtures", "version-3.rds"))), d)
  expect_equal(d$restrictions$n_varying, 2:3)
  expect_equal(d$model$taste_sd["brand_named", "brand_named"], 0.8^2)
})

test_that("the stored files of version 4 still open", {
  d <- read_design(test_path("fixtures", "version-4.json"))
  expect_identical(as_pair_design(readRDS(test_path("fixtures", "version-4.rds"))), d)
  expect_equal(d$model$sigma, 1.5)
  expect_equal(d$model$interactions[[4]], c("price", "leaf", "cup"))
  expect_true(d$source$later_model)
})

test_that("the stored files of version 5 still open", {
  d <- read_design(test_path("fixtures", "version-5.json"))
  expect_identical(as_pair_design(readRDS(test_path("fixtures", "version-5.rds"))), d)
  expect_true(d$model$dual)
  expect_length(d$source$earlier, 5^2)
})
