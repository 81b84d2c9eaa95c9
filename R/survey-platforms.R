# The files that Qualtrics and Sawtooth import.

qualtrics_question <- function(name, text, choices = NULL, type = "MC:SingleAnswer:Vertical") {
  listed <- paste0("[[Choice:", seq_along(choices), "]]\n", choices, "\n", collapse = "")
  paste0(
    "[[Question:", type, "]]\n[[ID:", name, "]]\n", text, "\n",
    if (length(choices) > 0) paste0("[[AdvancedChoices]]\n", listed)
  )
}

qualtrics_block <- function(name, questions) {
  if (length(questions) > 0) c(sprintf("[[Block:%s]]\n", name), questions)
}

# A scale's points and a follow-up's answers carry their numbers, so that an export of labels can be
# read too.
qualtrics_lines <- function(survey) {
  labels <- paste0(seq_along(survey$scale), ": ", survey$scale, recycle0 = TRUE)
  pairs <- qualtrics_question(
    question_names(survey), paste0(html_paragraphs(survey$prompt), html_tables(survey)),
    if (is.null(survey$scale)) survey$answers else labels
  )
  if (survey$is_dual) {
    pairs <- paste0(pairs, "\n", qualtrics_question(
      paste0(question_names(survey), "_take"), html_paragraphs(survey$words$would_take),
      paste0(1:2, ": ", follow_up_labels(survey))
    ))
  }
  is_last <- c(survey$question[-1] == 1, TRUE)
  pairs <- paste0(pairs, ifelse(is_last, "", "\n[[PageBreak]]\n"))
  opening <- html_paragraphs(c(survey$introduction, glossary_entries(survey)))
  people <- function(questions) {
    unlist(Map(function(question, name) {
      type <- if (question$kind == "choice") "MC:SingleAnswer:Vertical" else "TE:SingleLine"
      qualtrics_question(name, html_paragraphs(question$label), question$labels, type)
    }, questions, names(questions)))
  }
  c(
    "[[AdvancedFormat]]\n",
    qualtrics_block("Introduction", c(
      if (nzchar(opening)) qualtrics_question("pairblock_introduction", opening, type = "DB"),
      if (length(survey$consent) > 0) {
        qualtrics_question("consent", html_paragraphs(survey$consent), survey$words$agree)
      }
    )),
    qualtrics_block("Screening", people(screening_questions(survey))),
    around_blocks(survey, sprintf("[[Block:%s]]\n\n", survey$heading), pairs),
    qualtrics_block("Respondent", people(closing_questions(survey)))
  )
}

# Holdouts are Sawtooth's fixed tasks, which stand in version 0. Its level 0 is "not shown".
sawtooth_lines <- function(d, blocks) {
  if (length(unique(d$block_sizes[blocks])) > 1 || !identical(blocks, seq_along(blocks))) {
    warn(
      "sawtooth",
      "Sawtooth needs versions of equal size that count from 1, and may refuse this file."
    )
  }
  if (!is.null(d$holdouts$repeats)) {
    abort("argument", "Sawtooth's fixed tasks cannot repeat a question. Leave `repeats` out.")
  }
  keys <- pair_keys(d)
  asked <- which(keys$block %in% blocks)
  fixed <- seq_len(count_holdouts(d))
  d$first <- rbind(d$holdouts$first, d$first[asked, , drop = FALSE])
  d$second <- rbind(d$holdouts$second, d$second[asked, , drop = FALSE])
  n_concepts <- 2 + !is.null(d$model$status_quo)
  pair <- rep(seq_len(nrow(d$first)), each = n_concepts)
  concept <- rep(seq_len(n_concepts), nrow(d$first))
  levels <- stacked_levels(d, design_model(d))[stacked_rows(d, pair, concept), , drop = FALSE]
  if (isTRUE(d$source$hidden_overlaps)) levels[(d$first == d$second)[pair, ]] <- 0L
  keys <- list(
    Version = c(0L * fixed, keys$block[asked])[pair], Task = c(fixed, keys$question[asked])[pair],
    Concept = concept
  )
  csv_lines(new_table(keys, by_attribute(d, function(index) levels[, index])))
}
