# What happens to a respondent in the database. Each step runs in one transaction, and gives a list
# with the `exit` that the respondent has taken, if any. "taken" is for one who finished before.

# Runs `step()` on what is known of a respondent, unless they have left.
with_respondent <- function(site, id, step) {
  in_transaction(site$connection, {
    known <- as.list(ask(site$connection, "SELECT * FROM respondents WHERE id = ?", id))
    known <- Filter(function(value) isTRUE(!is.na(value)), known)
    if (!is.null(known$finished)) known$exit <- "taken"
    if (is.null(known$exit)) step(known) else known
  })
}

now <- function() {
  as.double(Sys.time())
}

note_respondent <- function(site, id, block, started = now()) {
  tell(
    site$connection, "INSERT INTO respondents (id, block, started, seen) VALUES (?, ?, ?, ?)
      ON CONFLICT (id) DO UPDATE SET block = excluded.block, seen = excluded.seen",
    id, block, started, now()
  )
}

forget_answers <- function(site, id) {
  for (table in c("answers", "details")) {
    tell(site$connection, paste("DELETE FROM", table, "WHERE id = ?"), id)
  }
}

# Nothing else is kept of someone who is not to take part.
turn_away <- function(site, id, exit, reason = NA_character_) {
  forget_answers(site, id)
  tell(
    site$connection, "REPLACE INTO respondents (id, block, exit, reason) VALUES (?, 0, ?, ?)",
    id, exit, reason
  )
  list(exit = exit)
}

stored_details <- function(site, id) {
  details <- ask(site$connection, "SELECT name, value FROM details WHERE id = ?", id)
  stats::setNames(details$value, details$name)
}

# An empty answer takes the place of an earlier one too.
store_details <- function(site, id, details) {
  tell(site$connection, "DELETE FROM details WHERE id = ? AND name = ?", id, names(details))
  details <- details[nzchar(details)]
  tell(site$connection, "INSERT INTO details VALUES (?, ?, ?)", id, names(details), unname(details))
}

store_answers <- function(site, id, answers) {
  do.call(
    tell, c(list(site$connection, "REPLACE INTO answers VALUES (?, ?, ?, ?, ?, ?)", id), answers)
  )
}

# The first of `details` that is not eligible, or none.
failed_question <- function(site, details) {
  is_passed <- unlist(Map(is_eligible, details, site$survey$people[names(details)]))
  utils::head(names(details)[is_passed %in% c(FALSE, NA)], 1)
}

# The first of `details` whose quota is full, or none.
full_question <- function(site, details) {
  is_full <- vapply(as.character(names(details)), function(name) {
    quota <- c(site$survey$people[[name]]$quota, NA)[details[[name]]]
    !is.na(quota) && quota <= ask(site$connection, "SELECT count(finished) FROM details
      JOIN respondents USING (id) WHERE name = ? AND value = ?", name, details[[name]])[[1]]
  }, NA)
  utils::head(names(details)[is_full], 1)
}

# Places are not held, so a quota can fill while someone answers. What they gave by then is kept.
stop_if_full <- function(site, id, details) {
  full <- full_question(site, details)
  tell(
    site$connection, "UPDATE respondents SET exit = 'quota_full', reason = ? WHERE id = ?", full, id
  )
  list(exit = if (length(full) > 0) "quota_full")
}

# Gives the `block`, which is 0 while any of `screening` is unanswered. `wanted` is that of the
# link.
admit <- function(site, id, wanted, details) {
  screening <- names(screening_questions(site$survey))
  with_respondent(site, id, function(known) {
    stored <- stored_details(site, id)
    details <- details[setdiff(names(details), names(stored))]
    for (name in failed_question(site, details)) return(turn_away(site, id, "screened_out", name))
    for (name in full_question(site, details)) return(turn_away(site, id, "quota_full", name))
    block <- known$block %||% 0L
    is_screened <- all(screening %in% c(names(stored), names(details)))
    if (block == 0) require_that(wanted %in% c("", site$blocks), "block")
    if (block == 0 && is_screened) {
      block <- if (nzchar(wanted)) as.integer(wanted) else assigned_block(site)
    }
    note_respondent(site, id, block)
    store_details(site, id, details)
    list(block = if (is_screened) block else 0L)
  })
}

assigned_block <- function(site) {
  people <- ask(site$connection, "SELECT block, started, seen, finished FROM respondents
    WHERE block > 0 AND exit IS NULL")
  neediest_block(site$blocks, people, now())
}

# `fields` describe one answer, to a pair or to a closing question.
save_answer <- function(site, id, fields) {
  with_respondent(site, id, function(known) {
    require_that(isTRUE(known$block > 0), "id")
    posted <- posted_answer(fields, site, known$block)
    if (is.null(posted$details)) store_answers(site, id, posted$answers)
    store_details(site, id, posted$details)
    note_respondent(site, id, known$block)
    stop_if_full(site, id, if (any_question_has(site$survey, "quota")) stored_details(site, id))
  })
}

# The first answers under an id stay. A repeat is told from another person's answers by its random
# key and not by its content, so that no reply gives away what was stored.
store_finisher <- function(site, posted, key) {
  id <- posted$id
  submission <- paste(key, fingerprint(c(unlist(posted$answers[1:2]), posted$details)))
  outcome <- with_respondent(site, id, function(known) {
    require_that(known$block %in% c(0, posted$block), "block")
    # An answer that has passed the screening stays passed, should the rules have changed since.
    screened <- posted$details[names(screening_questions(site$survey))]
    is_passed <- (stored_details(site, id)[names(screened)] == screened) %in% TRUE
    for (name in failed_question(site, screened[!is_passed])) {
      return(turn_away(site, id, "screened_out", name))
    }
    note_respondent(site, id, posted$block, started = NA)
    forget_answers(site, id)
    store_answers(site, id, posted$answers)
    store_details(site, id, posted$details)
    outcome <- stop_if_full(site, id, screened)
    tell(
      site$connection, "UPDATE respondents SET finished = ?, submission = ?
        WHERE id = ? AND exit IS NULL", now(), submission, id
    )
    outcome
  })
  is_stored <- is.null(outcome$exit) || identical(outcome$submission, submission)
  list(exit = if (is_stored) "complete" else outcome$exit)
}
