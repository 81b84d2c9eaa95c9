d <- coffee_design()
planned <- simulate(d, 1, 1, truth, n_respondents = 3 * 2200, response = "choice")

# The answers that a respondent would give in each block.
choices_of <- function(id, block) planned$choice[18 * (id - 1) + 6 * (block - 1) + 1:6]

# Takes `ids` through the study, 50 at a time, and returns the block of each who was confirmed.
# Every tenth sends twice, and `on_confirmed()` learns how many there are so far.
field <- function(address, ids, on_confirmed = identity) {
  page <- rawToChar(curl::curl_fetch_memory(address)$content)
  form <- regmatches(page, regexpr("(?<=data-form=\")\\w+", page, perl = TRUE))
  pool <- curl::new_pool(host_con = 60)
  confirmed <- integer()
  header <- "id,block,question,choice,shown_as,sides_swapped,seconds,pairblock_design"
  post <- function(path, then, ...) {
    body <- paste0(c("form", ...names()), "=", curl::curl_escape(c(form, ...)), collapse = "&")
    handle <- curl::new_handle(url = paste0(address, path), postfields = body)
    curl::multi_add(handle, function(reply) then(rawToChar(reply$content)), identity, pool = pool)
  }
  arrive <- function(id) {
    key <- sprintf("%032d", id)
    post("enter", submission = key, id = id, block = "", about = "", then = function(reply) {
      block <- sub(".*?data-block%3D%22([0-9]+).*", "\\1", reply, perl = TRUE)
      rows <- paste(id, block, 1:6, choices_of(id, as.integer(block)), 1:6, 0, 3, "", sep = ",")
      file <- paste(c(header, rows), collapse = "\n")
      send <- function(then) post("answers", then, submission = key, answers = file)
      if (id %% 10 == 0) send(identity)
      # It may arrive after the end, and must then change nothing.
      post(
        "save", identity,
        submission = key, id = id, name = paste0("B", block, "_Q1"), given = 1, shown_as = 1,
        value = choices_of(id, as.integer(block))[1], sides_swapped = 0, seconds = 1
      )
      send(function(said) {
        if (said == "stored") confirmed[as.character(id)] <<- as.integer(block)
        on_confirmed(length(confirmed))
        if ((id + 50) %in% ids) arrive(id + 50)
      })
    })
  }
  lapply(utils::head(ids, 50), arrive)
  curl::multi_run(pool = pool)
  confirmed
}

expect_all_stored <- function(database, confirmed) {
  stored <- read_answers(d, database)
  expect_true(all(table(stored$id) == 6))
  expected <- Map(choices_of, as.integer(names(confirmed)), confirmed)
  expect_identical(unname(split(stored$choice, stored$id)[names(confirmed)]), expected)
}

test_that("2,000 respondents, 50 at a time, lose nothing, and can be read meanwhile", {
  database <- withr::local_tempfile(fileext = ".sqlite")
  server <- local_server(d, database)
  confirmed <- field(server$address, 1:2000, function(count) {
    if (count %% 400 == 0) expect_gte(nobs(fit_pairs(d, database)), 6 * count)
  })
  expect_length(confirmed, 2000)
  expect_all_stored(database, confirmed)
  expect_lte(diff(range(table(confirmed))), 2)
  fit <- fit_pairs(d, database, coding = "dummy")
  expect_lt(max(abs(coef(fit) - dummy_truth) / sqrt(diag(vcov(fit)))), 3.5)
  server$process$interrupt()
  server$process$wait(5000)
  expect_identical(server$process$get_result(), database)
})

test_that("every confirmed answer outlives a killed server, and the study goes on", {
  database <- withr::local_tempfile(fileext = ".sqlite")
  server <- local_server(d, database)
  confirmed <- field(server$address, 1:2000, \(count) if (count == 150) server$process$kill())
  expect_true(length(confirmed) %in% 150:300)
  expect_all_stored(database, confirmed)
  later <- field(local_server(d, database)$address, 2001:2060)
  expect_length(later, 60)
  expect_all_stored(database, c(confirmed, later))
})

test_that("a study's database that has become read-only is refused at the start, and kept", {
  database <- withr::local_tempfile(fileext = ".sqlite")
  server <- local_server(d, database)
  confirmed <- field(server$address, 1:3)
  server$process$interrupt()
  server$process$wait(5000)
  # SQLite's own mark of a read-only file, which binds an administrator too.
  writeBin(replace(readBin(database, raw(), file.size(database)), 19, as.raw(3)), database)
  expect_refusal(serve_questionnaire(d, database, httpuv::randomPort()), "file", "readonly")
  expect_length(confirmed, 3)
  expect_all_stored(database, confirmed)
})

test_that("an oversized request is refused before its body is sent", {
  server <- local_server(d, withr::local_tempfile(fileext = ".sqlite"))
  port <- as.integer(gsub(".*:|/", "", server$address))
  headers <- c(`413` = "Content-Length: 2000000000", `411` = "Transfer-Encoding: chunked")
  for (status in names(headers)) {
    socket <- socketConnection("127.0.0.1", port, blocking = TRUE, open = "r+", timeout = 10)
    writeLines(c("POST /answers HTTP/1.1", "Host: here", headers[[status]], ""), socket, "\r\n")
    expect_match(readLines(socket, 1), status)
    close(socket)
  }
  expect_refusal(serve_questionnaire(d, tempfile(), port), "server", "in use")
})
