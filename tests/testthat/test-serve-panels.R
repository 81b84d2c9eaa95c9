skip_if_not_installed("httpuv")
skip_if_not_installed("RSQLite")

d <- coffee_design()
screened <- list(
  age = respondent_question("Age?", range = c(0, 99), eligible = c(18, 65)),
  cups = respondent_question("Cups?", c("many", "few", "none"),
    eligible = c("many", "few"), quota = c(many = 2)
  ),
  note = respondent_question("More?", required = FALSE)
)
about <- function(age, cups) paste0("about_age=", age, "&about_cups=", cups)
address <- function(reply) httpuv::decodeURIComponent(reply$headers$`Pairblock-Address`)
finish <- function(site, id, cups) {
  site$send(answer_file(id, site$start(id, about(30, cups)), about = paste0("30,", cups, ",")))
}

test_that("each exit has its address, which is not on the page, and is final", {
  site <- local_site(questions = screened, consent = "Voluntary", redirect = list(
    "https://panel.example/10?id={id}", refused = "https://panel.example/20",
    screened_out = function(id) paste0("https://panel.example/30?sum=", nchar(id)),
    quota_full = "https://panel.example/40"
  ))
  expect_no_match(site$page, "panel.example| data-ineligible| data-least")
  expect_identical(site$enter("a+b")$body, "block=0")
  expect_identical(site$enter("a+b", about(30, "many"))$status, 200L)
  expect_identical(address(finish(site, "a+b", "many")), "https://panel.example/10?id=a%2Bb")
  expect_identical(address(site$enter("a+b")), "https://panel.example/10?id=a%2Bb")
  expect_null(site$enter("a+b", key = "b")$headers$`Pairblock-Address`)
  expect_identical(address(site$refuse("no")), "https://panel.example/20")
  expect_identical(address(site$enter("old", about(66, "few"))), "https://panel.example/30?sum=3")
  finish(site, "second", "many")
  expect_identical(address(site$enter("third", about(30, "many"))), "https://panel.example/40")
  again <- vapply(c("no", "old", "third"), \(id) site$enter(id, about(30, "few"))$body, "")
  expect_identical(unname(again), c("refused", "screened_out", "quota_full"))
  expect_identical(site$refuse("second", key = "b")$body, "taken")
  expect_identical(site$send(answer_file("direct", 1, about = "30,none,"))$body, "screened_out")

  people <- site$table("respondents")
  gone <- people[!is.na(people$exit), ]
  expect_identical(gone$reason, c(NA, "age", "cups", "cups"))
  expect_true(all(is.na(gone[c("started", "seen", "finished", "browser")])))
  expect_setequal(c(site$table("details")$id, site$table("answers")$id), c("a+b", "second"))
})

test_that("an address may need further values of the link", {
  site <- local_site(consent = "Voluntary", redirect = list(
    "https://panel.example/1?psid={id}&pid={pid}",
    refused = function(id, pid, salt = "s") paste0("https://panel.example/2?", id, pid, salt)
  ))
  expect_match(site$page, "data-needed=\"pid\"")
  link <- "pid=7%268"
  expect_identical(
    address(site$send(answer_file("P", 1), link = link)), "https://panel.example/1?psid=P&pid=7%268"
  )
  expect_identical(address(site$refuse("Q", link = "pid=9")), "https://panel.example/2?Q9s")
  expect_identical(site$enter("R")$status, 400L)
})

test_that("a page that posts to the server holds no address and no limit", {
  page <- readLines(write_questionnaire(
    d, tempfile(fileext = ".html"), questions = screened, post_to = "https://a.example/answers",
    redirect = "https://panel.example/CODE"
  ))
  expect_no_match(page, "panel.example| data-ineligible| data-least")
})

test_that("a quota is never passed, however many were let in", {
  site <- local_site(questions = screened)
  for (id in 1:4) site$enter(id, about(30, "many"))
  said <- vapply(c("1", "2", "3"), \(id) finish(site, id, "many")$body, "", USE.NAMES = FALSE)
  expect_identical(said, c("stored", "stored", "quota_full"))
  expect_identical(site$save("4", "B1_Q1", 2)$body, "quota_full")
  expect_identical(finish(site, "5", "few")$body, "stored")
  expect_identical(unique(read_answers(d, site$file)$id), c("1", "2", "5"))
  expect_identical(sum(!read_answers(d, site$file, partial = TRUE)$finished), 7L)
})

test_that("answers are stored as they are given, and the flow is counted", {
  site <- local_site(questions = screened)
  site$enter("waits")
  site$refuse("no")
  site$enter("young", about(17, "few"))
  site$enter("P", about(30, "many"))
  for (saved in list(c("B1_Q2", 1), c("B1_Q5", 2), c("B1_Q2", 2), c("about_note", "a&b"))) {
    expect_identical(site$save("P", saved[1], saved[2])$body, "stored")
  }
  for (bad in list(c("B2_Q1", 1), c("B1_Q1", 3), c("about_age", 40), c("", 1))) {
    expect_identical(site$save("P", bad[1], bad[2])$status, 400L)
  }
  expect_identical(site$save("waits", "B1_Q1", 1)$status, 400L)
  expect_mapequal(decoded_fields(decoded_fields(site$enter("P")$body)$answers), list(
    B1_Q2 = "2", B1_Q5 = "2", about_age = "30", about_cups = "many", about_note = "a&b"
  ))
  for (id in 1:30) {
    choices <- withr::with_seed(id, sample(2, 6, TRUE))
    block <- site$start(id, about(30, "few"))
    site$send(answer_file(as.character(id), block, choices, "30,few,"))
  }
  answers <- read_answers(d, site$file)
  expect_false("P" %in% answers$id)
  partial <- read_answers(d, site$file, partial = TRUE)
  expect_identical(as.list(partial[!partial$finished, c("question", "choice", "note")]), list(
    question = c(2L, 5L), choice = c(2L, 2L), note = c("a&b", "a&b")
  ))
  expect_refusal(read_answers(d, answers, partial = TRUE), "argument", "database")

  progress <- survey_progress(site$file)
  expect_identical(progress$flow$respondents, c(34L, 1L, 1L, 0L, 2L, 30L))
  expect_identical(progress$blocks$unfinished, c(1L, 0L, 0L))
  expect_identical(unlist(progress$quotas[3:5]), c(quota = 2, unfinished = 1, complete = 0))
  expect_identical(progress$leaving$where, c("consent", "age", "screening", "after 2 pairs"))
  expect_output(print(progress), "Where they left")
  prose <- function(answers) describe_study(d, fit_pairs(d, answers))
  expect_match(
    prose(answers[answers$id != "1", ]), "Of 34 respondents who started, 29 were analysed"
  )
  expect_match(
    prose(site$file), "1 respondent who refused consent, .* 2 respondents who did not finish"
  )
  expect_match(
    prose(partial), "Of 34 .* 31 were analysed, with the answers of 1 who did not finish"
  )
})

test_that("those who are under way can finish after a restart with other limits", {
  first <- local_site()
  blocks <- vapply(c("P", "Q"), first$start, "")
  stricter <- served_questions()
  stricter$age <- respondent_question("Age?", range = c(40, 50))
  stricter$note <- respondent_question("More?")
  later <- local_site(file = first$file, blocks = 3, questions = stricter)
  expect_match(decoded_fields(later$enter("Q")$body)$questions, "data-block=\"2\"")
  expect_identical(later$send(answer_file("P", blocks[["P"]]))$body, "stored")
  expect_identical(later$send(answer_file("Q", 2, about = "17,many,"))$status, 400L)
  expect_identical(later$start("R"), "3")
  expect_identical(later$post("/enter", id = "S", block = "1", about = "")$status, 400L)
})

test_that("a database of version 1 is read as it is, and goes on after its migration", {
  file.copy(
    test_path("fixtures", "database-version-1.sqlite"), file <- tempfile(), copy.mode = FALSE
  )
  then <- readRDS(test_path("fixtures", "database-version-1.rds"))
  read <- function() as.list(read_answers(then$design, file))[names(then$answers)]
  before <- tools::md5sum(file)
  expect_identical(read(), c(then$answers))
  expect_identical(survey_progress(file)$flow$respondents, c(3L, 0L, 0L, 0L, 1L, 2L))
  expect_identical(tools::md5sum(file), before)
  site <- local_site(d = then$design, file = file, questions = list(
    age = respondent_question("Age?", range = c(40, 50)),
    cups = respondent_question("Cups?", c("many", "few"))
  ))
  expect_identical(site$table("study")$version, 3L)
  expect_identical(read(), c(then$answers))
  expect_identical(site$enter("a", key = "f")$body, "taken")
  block <- site$table("respondents")$block[3]
  questions <- seq_len(then$design$block_sizes[block])
  text <- answer_file("c", block, about = "20,few", question = questions, names = "age,cups")
  expect_identical(site$send(text)$body, "stored")
  expect_identical(unique(read()$id), c("a", "b", "c"))
})

test_that("a database of version 2 is read as it is, and its answers then belong to nobody", {
  file <- tempfile()
  file.copy(test_path("fixtures", "database-version-2.sqlite"), file, copy.mode = FALSE)
  then <- readRDS(test_path("fixtures", "database-version-2.rds"))
  read <- function() as.list(read_answers(then$design, file, partial = TRUE))[names(then$answers)]
  expect_identical(read(), c(then$answers))
  site <- local_site(d = then$design, file = file, questions = screened)
  expect_identical(read(), c(then$answers))
  expect_identical(survey_progress(file)$flow$respondents, c(4L, 1L, 1L, 0L, 1L, 1L))
  resumed <- decoded_fields(site$enter("open", typed = 1, key = "b")$body)
  expect_identical(
    resumed[c("answers", "closed")], list(answers = "", closed = "B2_Q3,about_age,about_cups")
  )
  expect_identical(site$send(answer_file("open", 2, about = ",,"), key = "b")$body, "stored")
  finished <- read_answers(then$design, file)
  expect_identical(finished$choice[finished$id == "open"], c(1L, 1L, 2L, 1L, 1L, 1L))
})

test_that("screening questions and addresses are checked", {
  refused <- function(pattern, ...) {
    expect_refusal(respondent_question("?", ...), "argument", pattern)
  }
  refused("some of", c("a", "b"), eligible = "c")
  refused("within `range`", range = c(0, 9), eligible = c(10, 20))
  refused("needs `choices`", range = c(0, 9), quota = 5)
  refused("needs `choices` or", eligible = "a")
  refused("whole numbers", c("a", "b"), quota = c(c = 1))
  refused("must be `required`", c("a", "b"), quota = 5, required = FALSE)
  expect_identical(respondent_question("?", 1:2, quota = 5)$quota, c(`1` = 5, `2` = 5))
  write <- function(extension, ...) write_questionnaire(d, tempfile(fileext = extension), ...)
  expect_warning(write(".html", questions = screened), "act on `quota`")
  expect_warning(file <- write(".md", questions = rev(screened)), "`eligible` and `quota`")
  lines <- readLines(file)
  places <- vapply(
    c("Your code", "Cups?", "Question 1.", "More?"), \(x) grep(x, lines, fixed = TRUE)[1], 0L
  )
  expect_false(is.unsorted(places))
  posted <- function(redirect) write(".html", post_to = "https://a.example", redirect = redirect)
  expect_refusal(posted(c("https://a.example", full = "https://a.example")), "argument", "each of")
  expect_refusal(posted(function(id) "https://a.example"), "argument", "with a function")
  expect_warning(posted(c(end = "https://a.example")), "taken for \"complete\"")
})
