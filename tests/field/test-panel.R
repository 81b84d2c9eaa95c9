test_that("the form's state machine passes its own tests", {
  expect_match(
    output_of("node", "machine.js", system.file("form", package = "pairblock")), "fail 0"
  )
})

d <- priced(cup = c("S", "L"))

for (browser in c("chromium", "firefox")) {
  test_that(paste("a screened panel study loses and invents nothing in", browser), {
    database <- withr::local_tempfile(fileext = ".sqlite")
    port <- httpuv::randomPort()
    panel <- sprintf("http://127.0.0.1:%d/", port)
    out <- function(id) paste0(panel, "out?sum=", nchar(id))
    environment(out) <- list2env(list(panel = panel), parent = baseenv())
    server <- local_server(
      d, database,
      port = port, shuffle = TRUE, consent = "Voluntary", questions = list(
        cups = respondent_question("Cups?", range = c(0, 2000)),
        age = respondent_question("Age?", range = c(0, 99), eligible = c(18, 99)),
        area = respondent_question("Area?", c("town", "country"), quota = c(town = 1)),
        again = respondent_question("Again?", c("yes", "no"), required = FALSE)
      ),
      redirect = list(
        complete = paste0(panel, "complete?id={id}"), refused = paste0(panel, "refused"),
        screened_out = out
      )
    )
    output_of("node", "panel.js", browser, tempdir(), server$address)

    answers <- read_answers(d, database, partial = TRUE)
    expect_lower_price_won(d, answers)
    expect_identical(
      c(table(answers$id)), c(moves = 7L, quits = 2L, shaky = 7L, stale = 7L, tabs = 7L)
    )
    people <- answers[!duplicated(answers$id) & answers$finished, ]
    expect_identical(as.list(people[order(people$id), c("age", "cups")]), list(
      age = c(30, 50, 40, 42), cups = c(3, 1, 6, 2.5)
    ))
    expect_true(all(is.na(people$again)))
    expect_identical(survey_progress(database)$flow$respondents, c(10L, 1L, 2L, 1L, 2L, 4L))
  })
}

test_that("a tab that is open through a restart with other blocks and ranges can finish", {
  database <- withr::local_tempfile(fileext = ".sqlite")
  port <- httpuv::randomPort()
  serve <- function(blocks, range, frame = parent.frame()) {
    questions <- list(age = respondent_question("Age?", range = range))
    local_server(d, database, port = port, blocks = blocks, questions = questions, frame = frame)
  }
  first <- serve(1, c(18, 99))
  browser <- processx::process$new(
    "node", c("restart.js", "chromium", tempdir(), first$address),
    stdin = "|", stdout = "|", stderr = "2>&1", cleanup_tree = TRUE
  )
  expect_said(browser, browser$read_output, "under way")
  first$process$kill()
  serve(2, c(40, 50))
  close(browser$get_input_connection())
  browser$wait(120000)
  expect(identical(browser$get_exit_status(), 0L), browser$read_output())

  answers <- read_answers(d, database)
  expect_lower_price_won(d, answers)
  expect_identical(c(table(paste(answers$id, answers$block, answers$age))), c(
    `early 1 20` = 7L, `late 2 45` = 7L
  ))
})
