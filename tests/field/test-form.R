hostile <- c("</script><script>document.write(1)</script>", "<img src=x> ${x}")
d <- priced(note = hostile)
odd_id <- "=a+b/c d\"\u00e9"

write_phone_forms <- function(folder) {
  write <- function(name, attributes, ...) {
    file <- file.path(folder, name)
    d <- quick_design(attributes, 4, n_varying = "any", allow_repeats = FALSE)
    write_questionnaire(d, file, paged = TRUE, ...)
  }
  german <- list(
    Nebenwirkungswahrscheinlichkeit = c("Kopfschmerzen", "Appetitlosigkeit"),
    Krankenversicherungsbeitrag = c("10 \u20ac im Monat", "25 \u20ac im Monat")
  )
  words <- c(language = "de", title = "Behandlungsentscheidungen", question = "Frage")
  write("german.html", german, words = words, scale = 5)
  german[[1]][2] <- "Herzrhythmusst\u00f6rungsbeschwerden"
  write("longest.html", german, words = words, neither = "Keine davon")
  prices <- list(price = c("12,500,000.00 \u20ac", "1 250 000 000 \u20ac"), size = c("S", "L"))
  own <- pair_model(status_quo = lapply(prices, `[`, 1))
  d <- quick_design(prices, 4, model = own, allow_repeats = FALSE)
  write_questionnaire(d, file.path(folder, "prices.html"), paged = TRUE)
  attributes <- list(c(10, 20), c("\u0635\u063a\u064a\u0631", "\u0643\u0628\u064a\u0631"))
  names(attributes) <- c("\u0627\u0644\u0633\u0639\u0631", "\u0627\u0644\u062d\u062c\u0645")
  write("sides.html", attributes, words = c(language = "ar"), alternatives = c("Left", "Right"))
  write("arabic.html", attributes, words = c(language = "ar"), alternatives = c("\u0623", "\u0628"))
}

for (browser in c("chromium", "firefox")) {
  test_that(paste("the form runs from its link to the answers in", browser), {
    folder <- Sys.getenv("KEEP_IN", withr::local_tempdir())
    at <- function(name) file.path(folder, name)
    database <- at(paste0(browser, ".sqlite"))
    server <- local_server(
      d, database,
      shuffle = TRUE, introduction = hostile, consent = "Voluntary", id_parameter = "PROLIFIC_PID",
      illustrations = data.frame(attribute = "note", picture = cup_picture(folder), alt = "A cup"),
      questions = list(
        age = respondent_question("Age?", range = c(18, 99)),
        kind = respondent_question("Kind?", hostile), more = respondent_question("More?")
      )
    )
    write_questionnaire(
      d, at("posted.html"),
      id_parameter = "pid", post_to = "http://ORIGIN/in", redirect = "http://ORIGIN/end?who={id}"
    )
    write_questionnaire(d, at("saved.html"), scale = 6, shuffle = TRUE)
    write_questionnaire(
      d, at("screened.html"),
      consent = "Voluntary", post_to = "http://ORIGIN/in",
      redirect = c(refused = "http://ORIGIN/end?refused={id}"),
      questions = list(age = respondent_question("Age?", range = c(0, 99), eligible = c(18, Inf)))
    )
    late <- data.frame(attribute = "note", picture = "http://ORIGIN/late.svg", alt = "Late")
    write_questionnaire(d, at("late.html"), paged = TRUE, illustrations = late)
    port <- httpuv::randomPort()
    static <- list(
      paged = FALSE, redirect = sprintf("http://127.0.0.1:%d/end?SECRET={id}&pid={pid}", port),
      questions = list(age = respondent_question("Age?", range = c(0, 99), eligible = c(18, Inf)))
    )
    serving <- list(d, at(paste0(browser, "-static.sqlite")), port = port, frame = environment())
    address <- paste0(do.call(local_server, c(serving, static))$address, "answers")
    do.call(write_questionnaire, c(list(d, at("static.html"), post_to = address), static))
    dual <- quick_design(coffee, 6, model = pair_model(neither = "dual"))
    write_questionnaire(dual, at("dual.html"), paged = TRUE, post_to = "http://ORIGIN/in")
    write_phone_forms(folder)
    saved <- function() list.files(folder, "^answers-.*csv$", full.names = TRUE)
    unlink(saved())
    output_of("node", "form.js", browser, folder, server$address)

    answers <- lapply(c(database, at("posted.csv"), at("answers-P1.csv")), read_answers, d = d)
    for (own in answers) expect_lower_price_won(d, own)
    expect_identical(
      lapply(answers[[1]][1, c("id", "age", "kind", "more")], as.vector),
      list(id = odd_id, age = 71, kind = hostile[2], more = "=1+1, <b>")
    )
    expect_identical(read_answers(dual, at("dual.csv"))$would_take, rep(c(FALSE, TRUE), 3))
    expect_gt(sum(answers[[1]]$seconds), 0)
    expect_lower_price_won(d, read_answers(d, serving[[2]]))
    expect_identical(check_answers(d, database)$passed, TRUE)
    expect_identical(unique(paste(answers[[2]]$id, answers[[2]]$block)), paste(odd_id, 2))
    expect_identical(answers[[3]]$shown_as, c(6:1, 7L))
    expect_identical(answers[[3]]$sides_swapped, rep(1L, 7))
    expect_length(unique(read_answers(d, c(saved(), saved()[1]))$id), 3)
    expect_refusal(fit_pairs(shuffle_design(d), saved()), "responses", "another design")
    expect_message(fit <- fit_pairs(d, database, numeric = "price"), "separated.*Firth")
    expect_lt(coef(fit)[["price"]], 0)
  })
}
