skip_if_not_installed("httpuv")
skip_if_not_installed("RSQLite")

d <- coffee_design()
test_that("answers are stored once, and nobody else's replace them", {
  site <- local_site()
  id <- "=x'); DROP TABLE answers; -- +/\u00e9"
  text <- answer_file(id, site$start(id), 1:2, "30,'=few,\"<b>, \"\"a\"\"\"")
  expect_identical(c(site$send(text)$body, site$send(text)$body), c("stored", "stored"))
  expect_identical(site$send(text, key = "b")$status, 409L)
  site$send(gsub(",30,", ",31,", sub(",1,1,1,1,", ",1,1,2,1,", text)))
  expect_identical(site$enter(id, key = "b")$body, "taken")
  site$start("left")
  expect_message(stored <- read_answers(d, site$file), "1 respondent who did not finish")
  expect_identical(stored$choice, rep(1:2, 3))
  expect_identical(as.list(stored[1, c("id", "seconds", "age", "cups", "note")]), list(
    id = id, seconds = 2.5, age = 30, cups = factor("=few", c("many", "=few")), note = "<b>, \"a\""
  ))
})

test_that("a malformed request is refused and stores nothing", {
  site <- local_site()
  expect_identical(site$start("P"), "1")
  before <- tools::md5sum(site$file)
  texts <- c(
    "", "id\n", answer_file("P", 2), answer_file("Q", 9), answer_file("", 1),
    answer_file("P", 1, choice = 3),
    answer_file("P", 1, question = 1:5), answer_file("P", 1, question = c(1:5, 5)),
    answer_file("P", 1, question = c(1:6, 6)), answer_file(c("P", "Q"), 1),
    answer_file(strrep("x", 201), 1), answer_file("{{%PROLIFIC_PID%}}", 1),
    answer_file("P", 1, about = "17,many,"),
    answer_file("P", 1, about = "30,some,"), answer_file("P", 1, about = ",many,"),
    answer_file("P", 1, about = "30,many,a,b"), answer_file("P", 1, about = "30,many,\"a")
  )
  for (text in texts) expect_identical(site$send(text)$status, 400L, label = text)
  for (body in c("", "{}", paste0("form=1&submission=&block=&about=&id=", c("%ff", "%00", "%")))) {
    expect_identical(site$request("/enter", body)$status, 400L, label = body)
  }
  expect_identical(site$refuse("R", form = "other")$status, 409L)
  expect_identical(site$post("/start", id = "R", block = "")$status, 404L)
  expect_identical(
    site$send(gsub(",(pairblock_design)?\n", "\n", answer_file("P", 1)))$status, 400L
  )
  expect_identical(site$request("/answers", "", "GET")$status, 405L)
  expect_identical(site$request(paste0("/../", basename(site$file)), "", "GET")$status, 404L)
  expect_identical(site$app$onHeaders(list(HTTP_CONTENT_LENGTH = "9000000"))$status, 413L)
  expect_identical(tools::md5sum(site$file), before)
})

test_that("those who finish are balanced although one block loses most of its respondents", {
  site <- local_site()
  for (id in 1:90) {
    block <- site$start(id)
    if (block != "2" || id %% 3 == 0) site$send(answer_file(as.character(id), block))
  }
  stored <- read_answers(d, site$file)
  expect_lte(diff(range(table(stored$block[stored$question == 1]))), 2)
})

test_that("respondents who arrive together are spread over the blocks, and keep theirs", {
  site <- local_site()
  blocks <- vapply(1:9, site$start, "")
  expect_identical(blocks, as.character(rep(1:3, 3)))
  expect_identical(vapply(9:1, site$start, ""), rev(blocks))
})

test_that("a database is refused for another design or other questions", {
  site <- local_site()
  expect_refusal(fit_pairs(d, site$file), "responses", "Nobody has finished")
  site$send(answer_file("P", 1))
  other <- shuffle_design(d)
  expect_refusal(fit_pairs(other, site$file), "design", "another design")
  expect_refusal(serve_questionnaire(other, site$file), "design", "another design")
  expect_refusal(serve_questionnaire(d, site$file), "argument", "other `questions`")
  notes <- saved_text("These notes are no database, and must be left as they are.")
  expect_refusal(serve_questionnaire(d, notes), "file", "not a database")
  expect_match(readLines(notes), "^These notes")
  expect_refusal(serve_questionnaire(d, tempfile(), post_to = "x"), "argument", "no argument")
  expect_refusal(serve_questionnaire(d, tempfile(), port = 1e6), "argument", "65535")
})

test_that("answers that were copied from the page are read together with the database", {
  site <- local_site()
  site$send(answer_file("007", 1))
  both <- read_answers(d, c(site$file, saved_text(answer_file("NA", 2, about = "41,'=few,"))))
  expect_identical(unique(both[c("id", "age", "cups")]), structure(
    data.frame(id = c("007", "NA"), age = c(30, 41), cups = c("many", "=few")),
    row.names = c(1L, 7L)
  ))
  expect_identical(read_answers(d, saved_text(answer_file("NA", 2)))$id[1], "NA")
})

test_that("other blind codes are another questionnaire", {
  file <- tempfile(fileext = ".sqlite")
  DBI::dbDisconnect(open_site(d, file, list(codes = blind_codes(d)))$connection)
  expect_refusal(serve_questionnaire(d, file, codes = blind_codes(d, 2)), "argument", "`codes`")
})

test_that("a reply to HEAD has no body, and a slash too many does no harm", {
  site <- local_site()
  for (path in c("/", "/answers", "/none")) expect_null(site$request(path, method = "HEAD")$body)
  size <- site$request("/", method = "HEAD")$headers$`Content-Length`
  expect_equal(as.integer(size), length(site$request("//", method = "GET")$body))
  expect_identical(site$post("//enter", id = "P", block = "", about = "")$status, 200L)
})

test_that("a judge is sent their own items and no others", {
  names <- sprintf("essay%02d", 1:12)
  items <- quick_design(list(essay = names), 2, 12)
  pictures <- vapply(1:12, function(at) {
    writeBin(as.raw(at), file <- tempfile(fileext = ".png"))
    file
  }, "")
  site <- local_site(d = items, illustrations = data.frame(
    attribute = "essay", level = names, text = paste0("<i>", 1:12, "\nof twelve"),
    picture = pictures,
    alt = "A page", link = paste0("https://example.org/", 1:12)
  ))
  expect_no_match(site$page, "essay01|of twelve|base64")
  sent <- decoded_fields(site$enter("P")$body)$questions
  own <- sort(unique(c(items$first[1:2], items$second[1:2])))
  expect_identical(
    which(vapply(paste0("org/", 1:12, "\""), grepl, NA, sent, USE.NAMES = FALSE)), own
  )
  expect_no_match(sent, "essay[0-9]")
  expect_match(sent, paste0("&#60;i&#62;", own[1], "<br>of twelve"), fixed = TRUE)
  served <- unique(regmatches(sent, gregexpr("(?<=data-served=\")\\w+", sent, perl = TRUE))[[1]])
  bytes <- lapply(paste0("/picture/", served), \(path) site$request(path, method = "GET")$body)
  expect_setequal(as.integer(unlist(bytes)), own)
})
