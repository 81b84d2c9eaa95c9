skip_if_not_installed("httpuv")
skip_if_not_installed("RSQLite")

questions <- list(
  age = respondent_question("Age?", range = c(0, 99), eligible = c(18, 99)),
  note = respondent_question("More?", required = FALSE)
)

# What the database holds under an id, by the name of each field.
held <- function(site, id) {
  answers <- site$table("answers")
  details <- site$table("details")
  values <- c(
    stats::setNames(answers$answer, sprintf("B1_Q%d", answers$question))[answers$id == id],
    stats::setNames(details$value, sprintf("about_%s", details$name))[details$id == id]
  )
  by_name(values)
}

by_name <- function(values) sort(paste(names(values), values, recycle0 = TRUE))

# Two people use three browsers, which are named by their secrets. Each act is a request, which a
# stale tab or a slow line may deliver much later.
random_acts <- function(count) {
  lapply(seq_len(count), function(time) {
    name <- sample(c(paste0("B1_Q", 1:6), "about_note"), 1)
    list(
      kind = sample(c("enter", "save", "refuse", "send"), 1, prob = c(6, 24, 1, 0.5)), time = time,
      id = sample(c("P", "Q"), 1), key = sample(letters[1:3], 1), name = name,
      value = if (name == "about_note") paste0("note", time) else as.character(sample(2, 1)),
      age = as.character(sample(c(12, 20:25), 1)), sure = sample(0:1, 1), typed = +(runif(1) < 0.2)
    )
  })[order(seq_len(count) + rexp(count, 0.1) * (runif(count) < 0.3))]
}

# `known` has the `value`, `key` and `time` of each field that was confirmed. This gives them as the
# rules leave them after the `act`.
after_act <- function(site, act, known) {
  confirm <- function(name, value, time = 0) {
    if (is.null(known[[name]]) || all(known[[name]]$key == act$key, known[[name]]$time < time)) {
      known[[name]] <<- list(value = value, key = act$key, time = time)
    }
  }
  own <- function() vapply(known, function(field) field$key == act$key, NA)
  if (act$kind == "enter") {
    reply <- site$enter(act$id, paste0("about_age=", act$age), key = act$key, typed = act$typed)
    if (reply$status == 200) {
      confirm("about_age", act$age)
      shown <- unlist(decoded_fields(decoded_fields(reply$body)$answers))
      expect_identical(by_name(shown), by_name(vapply(known[own()], `[[`, "", "value")))
    }
  } else if (act$kind == "save") {
    said <- site$save(act$id, act$name, act$value, act$time, key = act$key)$body
    if (said == "stored") confirm(act$name, act$value, act$time)
    if (said %in% c("stored", "closed")) expect_identical(own()[[act$name]], said == "stored")
  } else if (act$kind == "refuse") {
    people <- site$table("respondents")
    is_open <- all(is.na(people$finished[people$id == act$id]))
    said <- site$refuse(act$id, act$sure, key = act$key)$body
    if (all(said == "refused", act$sure == 1, is_open)) known <- known[!own()]
  } else {
    text <- answer_file(act$id, 1, act$value %in% "2" + 1, paste0(act$age, ","), names = "age,note")
    if (site$send(text, key = act$key)$body == "stored") {
      lapply(paste0("B1_Q", 1:6), confirm, as.character(act$value %in% "2" + 1))
      confirm("about_age", act$age)
    }
  }
  known
}

test_that("nobody sees another's answer, and the newest confirmed one stands", {
  n_stored <- 0
  for (seed in seq_len(if (identical(Sys.getenv("NOT_CRAN"), "true")) 25 else 4)) {
    site <- local_site(questions = questions, blocks = 1)
    known <- list(P = list(), Q = list())
    for (act in withr::with_seed(seed, random_acts(60))) {
      known[[act$id]] <- after_act(site, act, known[[act$id]])
      expected <- by_name(vapply(known[[act$id]], `[[`, "", "value"))
      expect_identical(held(site, act$id), expected, label = paste("seed", seed, "at", act$time))
    }
    n_stored <- n_stored + sum(lengths(known))
  }
  expect_gt(n_stored, 20)
})

test_that("a typed code in use is refused, and a refusal of consent asks before it erases", {
  site <- local_site(questions = questions, blocks = 1)
  site$enter("P", "about_age=30", typed = 1)
  expect_identical(site$enter("P", typed = 1, key = "b")$body, "in_use")
  expect_identical(site$refuse("P", 1, typed = 1, key = "b")$body, "in_use")
  expect_identical(site$enter("P", typed = 1)$status, 200L)
  expect_identical(site$refuse("P", 1, key = "b")$body, "refused")
  expect_identical(site$refuse("P")$body, "unsure")
  expect_identical(held(site, "P"), "about_age 30")
  expect_identical(site$refuse("P", 1)$body, "refused")
  expect_length(held(site, "P"), 0)
})

test_that("the database and its backup are private and whole, and a torn copy is refused", {
  d <- coffee_design()
  site <- local_site()
  site$send(answer_file("P", 1))
  copy <- survey_backup(site$file, withr::local_tempfile())
  earlier <- survey_backup(site$file, withr::local_tempfile())
  for (id in 1:40) site$send(answer_file(as.character(id), 2))
  expect_identical(read_answers(d, survey_backup(site$file, copy)), read_answers(d, site$file))
  expect_refusal(survey_backup(earlier, copy), "overwrite", "answers that the database lacks")
  expect_refusal(survey_backup(copy, saved_text("Notes")), "overwrite", "left as it is")
  expect_refusal(survey_backup(copy, copy), "argument", "itself")
  if (.Platform$OS.type == "unix") expect_identical(
    format(file.mode(c(site$file, copy))), c("600", "600")
  )

  bytes <- function() readBin(site$file, raw(), file.size(site$file))
  before <- bytes()
  site$send(answer_file("last", 3))
  after <- bytes()
  changed <- unique((which(before != after[seq_along(before)]) - 1) %/% 4096)
  for (page in setdiff(changed, 0)) {
    at <- page * 4096 + 1:4096
    writeBin(replace(after, at, before[at]), copy)
    expect_refusal(read_answers(d, copy), "file", "damaged|malformed")
  }
  expect_gt(length(changed), 3)
})
