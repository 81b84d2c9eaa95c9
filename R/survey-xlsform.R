# XLSForm, for ODK, KoboToolbox and SurveyCTO. Their labels cannot hold a table, so each row of one
# is a question with the appearance `label`, which shows choices side by side and takes no answer.

xlsform_columns <- list(
  survey = c(
    "type", "name", "label", "required", "relevant", "appearance", "calculation", "constraint",
    "constraint_message", "media::image"
  ),
  choices = c("list_name", "name", "label", "media::image")
)

# Rows of a sheet, from the columns that they fill. `image` is a row of the survey's pictures.
xlsform_rows <- function(sheet, ..., image = NA) {
  given <- list(..., `media::image` = image)
  columns <- xlsform_columns[[sheet]]
  rows <- `colnames<-`(matrix(NA_character_, max(lengths(given)), length(columns)), columns)
  for (name in names(given)) rows[, name] <- as.character(given[[name]])
  rows
}

fields <- function(type, name = NA, ...) {
  xlsform_rows("survey", type = type, name = name, ...)
}

choice_list <- function(name, labels, values = seq_along(labels), image = NA) {
  xlsform_rows("choices", list_name = name, name = values, label = labels, image = image)
}

in_group <- function(name, label, rows, ...) {
  rbind(fields("begin group", name, label = label, ...), rows, fields("end group"))
}

write_xlsform <- function(survey, file, format) {
  pairs <- Map(xlsform_pair, seq_along(survey$question), question_names(survey), list(survey))
  people <- Map(xlsform_person, survey$people, names(survey$people))
  part <- function(items, name) do.call(rbind, lapply(items, `[[`, name))
  asked <- function(questions) part(people[names(questions)], "survey")
  blocks <- lapply(unique(survey$block), function(block) {
    rows <- part(pairs[survey$block == block], "survey")
    relevant <- sprintf("${pairblock_block} = '%d'", block)
    if (has_exits(survey)) relevant <- paste(relevant, "and", xlsform_goes_on)
    in_group(paste0("B", block), survey$words$title, rows, relevant = relevant)
  })
  sheets <- list(
    survey = rbind(
      xlsform_opening(survey, if (format == "xlsform") "**%s**" else "<b>%s</b>"),
      only_if(
        asked(screening_questions(survey)), if (length(survey$consent) > 0) "${consent} = 'yes'"
      ),
      xlsform_exits(survey), do.call(rbind, blocks),
      only_if(asked(closing_questions(survey)), if (has_exits(survey)) xlsform_goes_on)
    ),
    choices = unique(rbind(xlsform_answers(survey), part(c(pairs, people), "choices")))
  )
  shown <- c(sheets$survey[, c("label", "constraint_message")], sheets$choices[, "label"])
  inform_of_english(survey, shown)
  save_workbook(sheets, survey, file, format)
}

only_if <- function(rows, condition) {
  if (!is.null(rows) && !is.null(condition)) rows[, "relevant"] <- condition
  rows
}

xlsform_opening <- function(survey, strong) {
  paragraphs <- function(text) paste(text, collapse = "\n\n")
  blocks <- unique(survey$block)
  # SurveyCTO keeps a draw only if it stands alone in its field.
  draw <- sprintf(
    "selected-at('%s', int(${pairblock_draw} * %d))", paste(blocks, collapse = " "), length(blocks)
  )
  notes <- c(
    pairblock_introduction = paragraphs(survey$introduction),
    pairblock_terms = paragraphs(glossary_entries(survey, strong))
  )
  notes <- notes[nzchar(notes)]
  rbind(
    fields(c("start", "end"), c("start", "end")),
    fields(
      "calculate", c(design_column, "pairblock_draw", "pairblock_block"),
      calculation = c(sprintf("'%s'", design_mark(survey$design)), "once(random())", draw)
    ),
    if (length(notes) > 0) fields("note", names(notes), label = notes),
    if (length(survey$consent) > 0) {
      fields("select_one consent", "consent", label = paragraphs(survey$consent), required = "yes")
    }
  )
}

xlsform_goes_on <- "${pairblock_exit} = 'none'"

# For each early exit that the survey has, when it is taken.
exit_conditions <- function(survey) {
  questions <- Filter(function(question) !is.null(question$eligible), survey$people)
  failures <- unlist(Map(function(question, name) {
    if (question$kind == "choice") {
      sprintf(
        "${pairblock_choice_%s} = '%d'", name, which(!question$choices %in% question$eligible)
      )
    } else {
      limits <- question$eligible
      sprintf("${%s} %s %s", name, c("<", ">"), as_labels(limits))[is.finite(limits)]
    }
  }, questions, names(questions)))
  c(
    refused = if (length(survey$consent) > 0) "${consent} = 'no'",
    screened_out = if (length(failures) > 0) paste(failures, collapse = " or ")
  )
}

has_exits <- function(survey) {
  length(exit_conditions(survey)) > 0
}

xlsform_exits <- function(survey) {
  conditions <- exit_conditions(survey)
  taken <- names(conditions)
  nested <- paste0("if(", conditions, ", '", taken, "', ", collapse = "")
  if (has_exits(survey)) {
    rbind(
      fields("calculate", "pairblock_exit", calculation = paste0(
        nested, "'none'", strrep(")", length(taken))
      )),
      fields(
        "note", paste0("pairblock_", taken),
        label = unlist(survey$words[taken]), relevant = sprintf("${pairblock_exit} = '%s'", taken)
      )
    )
  }
}

xlsform_answers <- function(survey) {
  values <- if (is.null(survey$scale)) answer_values(survey) else seq_along(survey$scale)
  agreement <- unlist(survey$words[c("agree", "disagree")])
  rbind(
    if (length(survey$consent) > 0) choice_list("consent", agreement, c("yes", "no")),
    choice_list("headings", survey$answers[seq_along(survey$profiles)]),
    if (survey$is_dual) choice_list("take", follow_up_labels(survey), c("yes", "no")),
    choice_list("answers", survey$scale %||% survey$answers, values)
  )
}

xlsform_pair <- function(at, name, survey) {
  shown <- which(!survey$is_hidden[at, ])
  choices <- lapply(shown, function(index) {
    cells <- lapply(survey$profiles, function(profile) lapply(profile[[index]], `[`, at))
    labels <- vapply(cells, `[[`, "", "labels")
    # A list is named for the first questions that show its levels, so that like rows share it.
    shown <- lapply(survey$profiles, function(own) do.call(paste, own[[index]]))
    firsts <- vapply(shown, function(own) match(own[at], own), 0L)
    list_name <- paste(c("levels", index, firsts), collapse = "_")
    choice_list(list_name, labels, image = vapply(cells, `[[`, 0L, "pictures"))
  })
  lists <- c("headings", vapply(choices, `[`, "", 1))
  rows <- rbind(
    fields(
      paste("select_one", lists), paste0(name, "_row", c(0, shown)),
      label = c("\u2060", survey$names[shown]), appearance = "label",
      image = c(NA, survey$name_pictures[shown])
    ),
    fields("select_one answers", name, label = survey$prompt, required = "yes"),
    if (survey$is_dual) {
      fields(
        "select_one take", paste0(name, "_take"), label = survey$words$would_take, required = "yes"
      )
    }
  )
  label <- paste(survey$words$question, survey$question[at])
  list(
    survey = in_group(paste0(name, "_page"), label, rows, appearance = "field-list"),
    choices = do.call(rbind, choices)
  )
}

# Answers are saved under their names, which may hold no spaces. So the chosen label is copied to
# the column that has the question's name.
xlsform_person <- function(question, name) {
  required <- if (question$required) "yes" else NA
  if (question$kind != "choice") {
    limits <- paste(c(". >=", ". <="), as_labels(question$range))[is.finite(question$range)]
    return(list(survey = fields(
      if (question$kind == "text") "text" else "decimal", name,
      label = question$label, required = required,
      constraint = if (length(limits) > 0) paste(limits, collapse = " and ") else NA,
      constraint_message = if (length(limits) > 0) question$advice else NA
    )))
  }
  own <- paste0("pairblock_choice_", name)
  texts <- xpath_text(question$choices)
  tests <- sprintf("if(${%s} = '%d', %s, '')", own, seq_along(texts), texts)
  list(
    survey = rbind(
      fields(paste("select_one", own), own, label = question$label, required = required),
      fields("calculate", name, calculation = sprintf("concat(%s)", paste(tests, collapse = ", ")))
    ),
    choices = choice_list(own, question$labels)
  )
}

# XPath has no escapes, so text is joined from pieces that hold no quote and no reference.
xpath_text <- function(text) {
  # pyxform straightens curly quotation marks.
  text <- chartr("\u2018\u2019\u201c\u201d", "''\"\"", text)
  pieces <- gsub("${", "$', '{", gsub("'", "', \"'\", '", text, fixed = TRUE), fixed = TRUE)
  sprintf("concat('%s', '')", pieces)
}
