# What happens to a respondent in the database. A `visit` is an `id` and the secret of a `browser`,
# which sees, changes and erases only what it gave itself. Each step runs in one transaction, and
# gives a list with the `exit` that the respondent has taken, if any. "taken" is for one who
# finished before. An exit `is_theirs` if this browser took it.

# Runs `step()` on what is known of a respondent, unless they have left.
with_respondent <- function(site, visit, step) {
  in_transaction(site$connection, {
    known <- as.list(ask(site$connection, "SELECT * FROM respondents WHERE id = ?", visit$id))
    known <- Filter(function(value) isTRUE(!is.na(value)), known)
    is_theirs <- identical(known$submission, visit$browser)
    if (!is.null(known$finished)) known$exit <- if (is_theirs) "complete" else "taken"
    if (isTRUE(visit$is_typed) && !is_theirs && is_in_use(known, visit)) {
      list(exit = if (identical(known$exit, "taken")) "taken" else "in_use")
    } else if (is.null(known$exit)) {
      step(known)
    } else {
      list(exit = known$exit, is_theirs = is_theirs)
    }
  })
}

# Someone who was under way in a file of version 2 has no browser yet.
is_in_use <- function(known, visit) {
  !identical(known$browser %||% if (is.null(known$exit)) visit$browser, visit$browser)
}

now <- function() {
  as.double(Sys.time())
}

note_respondent <- function(site, visit, block, started = now()) {
  tell(
    site$connection, "INSERT INTO respondents (id, browser, block, started, seen)
      VALUES (?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET block = excluded.block,
      seen = excluded.seen, browser = ifnull(browser, excluded.browser)",
    visit$id, visit$browser, block, started, now()
  )
}

# What is stored under an id: the `name` of each field, its `value`, and whether it `is_own`.
stored_fields <- function(site, visit, block) {
  rows <- ask(
    site$connection, "SELECT printf('B%d_Q%d', ?3, question) AS name, answer AS value, seconds,
      browser IS ?2 AS is_own FROM answers WHERE id = ?1 UNION ALL
      SELECT 'about_' || name, value, NULL, browser IS ?2 FROM details WHERE id = ?1
      AND (value != '' OR browser IS ?2)",
    visit$id, visit$browser, block %||% 0L
  )
  replace(rows, "is_own", list(rows$is_own == 1))
}

stored_details <- function(site, visit) {
  details <- ask(
    site$connection, "SELECT name, value FROM details WHERE id = ? AND value != ''", visit$id
  )
  stats::setNames(details$value, details$name)
}

# Nothing else is kept of someone who is not to take part. If anything is stored, it stays open.
turn_away <- function(site, visit, known, exit, reason = NA_character_) {
  is_alone <- nrow(stored_fields(site, visit, known$block)) == 0 &&
    (!is_in_use(known, visit) || known$block == 0)
  if (is_alone) {
    tell(
      site$connection, "REPLACE INTO respondents (id, block, exit, reason, submission)
        VALUES (?, 0, ?, ?, ?)", visit$id, exit, reason, visit$browser
    )
  }
  list(exit = exit, is_theirs = TRUE)
}

refuse_consent <- function(site, visit, is_sure) {
  with_respondent(site, visit, function(known) {
    if (!is_sure && nrow(stored_fields(site, visit, known$block)) > 0) {
      return(list(exit = "unsure"))
    }
    for (table in c("answers", "details")) {
      statement <- paste("DELETE FROM", table, "WHERE id = ? AND browser = ?")
      tell(site$connection, statement, visit$id, visit$browser)
    }
    turn_away(site, visit, known, "refused")
  })
}

# An answer replaces only one that the same browser had `given` earlier. With 0 it replaces none.
newer_and_own <- "WHERE browser = excluded.browser AND given < excluded.given"

# An answer that was cleared is open to any browser again.
store_details <- function(site, visit, details, given = 0) {
  tell(
    site$connection, paste("INSERT INTO details VALUES (?, ?, ?, ?, ?) ON CONFLICT (id, name)
      DO UPDATE SET value = excluded.value, given = excluded.given, browser = excluded.browser",
      newer_and_own, "OR value = '' AND browser IS NOT excluded.browser"),
    visit$id, names(details), unname(details), visit$browser, given
  )
}

store_answers <- function(site, visit, answers, given = 0) {
  statement <- paste("INSERT INTO answers VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id, question)
    DO UPDATE SET answer = excluded.answer, given = excluded.given", newer_and_own)
  do.call(tell, c(list(site$connection, statement, visit$id), answers, list(visit$browser, given)))
  # The time on a question goes on after its answer.
  tell(
    site$connection, "UPDATE answers SET seconds = max(seconds, ?) WHERE id = ? AND question = ?
      AND browser = ?", answers[[5]], visit$id, answers[[1]], visit$browser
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
stop_if_full <- function(site, visit) {
  full <- if (any_question_has(site$survey, "quota")) full_question(
    site, stored_details(site, visit)
  )
  if (length(full) > 0) {
    tell(
      site$connection, "UPDATE respondents SET exit = 'quota_full', reason = ?, submission = ?
        WHERE id = ?", full, visit$browser, visit$id
    )
    list(exit = "quota_full", is_theirs = TRUE)
  }
}

# The first answers to the screening stand, whoever gives others and whatever the rules become.
screening_exit <- function(site, visit, known, details) {
  details <- details[setdiff(names(details), names(stored_details(site, visit)))]
  for (name in failed_question(site, details)) {
    return(turn_away(site, visit, known, "screened_out", name))
  }
  for (name in full_question(site, details)) {
    return(turn_away(site, visit, known, "quota_full", name))
  }
}

# Gives the `block`, which is 0 while any screening question is unanswered. `wanted` is that of the
# link.
admit <- function(site, visit, wanted, details) {
  with_respondent(site, visit, function(known) {
    screening_exit(site, visit, known, details) %||% {
      store_details(site, visit, details)
      block <- known$block %||% 0L
      screening <- names(screening_questions(site$survey))
      is_screened <- all(screening %in% names(stored_details(site, visit)))
      if (block == 0) require_that(wanted %in% c("", site$blocks), "block")
      if (block == 0 && is_screened) {
        block <- if (nzchar(wanted)) as.integer(wanted) else assigned_block(site)
      }
      note_respondent(site, visit, block)
      list(block = if (is_screened) block else 0L)
    }
  })
}

assigned_block <- function(site) {
  people <- ask(site$connection, "SELECT block, started, seen, finished FROM respondents
    WHERE block > 0 AND exit IS NULL")
  neediest_block(site$blocks, people, now())
}

# `fields` describe one answer, to a pair or to a closing question. It `is_closed` if another
# browser has answered that.
save_answer <- function(site, visit, fields) {
  with_respondent(site, visit, function(known) {
    require_that(isTRUE(known$block > 0), "id")
    posted <- posted_answer(fields, site, known$block)
    if (is.null(posted$details)) store_answers(site, visit, posted$answers, posted$given)
    store_details(site, visit, posted$details, posted$given)
    note_respondent(site, visit, known$block)
    stored <- stored_fields(site, visit, known$block)
    stop_if_full(site, visit) %||% list(is_closed = !stored$is_own[stored$name == fields$name])
  })
}

# The `posted` answers fill what is still open, and must leave nothing so.
store_finisher <- function(site, visit, posted) {
  with_respondent(site, visit, function(known) {
    require_that(known$block %in% c(0, posted$block), "block")
    details <- posted$details[nzchar(posted$details)]
    screened <- details[names(details) %in% names(screening_questions(site$survey))]
    screening_exit(site, visit, known, screened) %||% {
      note_respondent(site, visit, posted$block, started = NA)
      store_answers(site, visit, posted$answers)
      store_details(site, visit, details)
      stored <- stored_fields(site, visit, posted$block)
      require_that(
        required_fields(site, posted$block) %in% stored$name[nzchar(stored$value)], "answers"
      )
      stop_if_full(site, visit) %||% {
        tell(
          site$connection, "UPDATE respondents SET finished = ?, submission = ? WHERE id = ?",
          now(),
          visit$browser, visit$id
        )
        list(exit = "complete", is_theirs = TRUE)
      }
    }
  })
}

required_fields <- function(site, block) {
  c(
    pair_fields(block, site$survey$question[site$survey$block == block]),
    person_fields(names(Filter(function(question) question$required, site$people)))
  )
}
