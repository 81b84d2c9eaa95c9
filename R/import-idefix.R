# idefix holds a design as a coded matrix, with rows such as "set1.alt1" and "no.choice".

idefix_rows <- "^(set[0-9]+\\.alt[0-9]+|no\\.choice)(\\.[0-9]+)?$"

# The row names may have become a first column on their way through a file.
idefix_row_names <- function(sheet) {
  Find(function(names) is.character(names) && all(grepl(idefix_rows, names, useBytes = TRUE)), list(
    sheet$row_names, plain_cells(sheet$columns[[1]])
  ))
}

idefix_profiles <- function(sheet, known) {
  rows <- idefix_row_names(sheet)
  block <- names(sheet$columns)[match("block", tolower(sheet$header))]
  if (!identical(rows, sheet$row_names)) sheet$columns[[1]] <- NULL
  is_opt_out <- startsWith(rows, "no.choice")
  is_constant <- grepl("\\.cte$", names(sheet$columns))
  names <- names(sheet$columns)[!is_constant & !names(sheet$columns) %in% block]
  coded <- do.call(cbind, lapply(names, function(name) {
    decimal_numbers(
      sheet, plain_cells(sheet$columns[[name]]), seq_along(rows), "the code"
    )[!is_opt_out]
  }))
  if (length(coded) == 0) abort("design", sheet$source, " has no coded attributes.")
  colnames(coded) <- names
  constants <- Filter(
    function(column) any(plain_cells(column)[!is_opt_out] != 0), sheet$columns[is_constant]
  )
  number <- function(pattern) as.integer(sub(pattern, "\\1", rows[!is_opt_out]))
  sheet <- sheet_rows(sheet, !is_opt_out)
  columns <- idefix_attributes(names)
  decoded <- Map(
    function(at, name) idefix_levels(coded[, at, drop = FALSE], name, sheet), columns,
    names(columns)
  )
  # Sets keep their places, as `Blocks()` deals them out under their old numbers.
  keys <- list(
    pair = row_ids(list(sheet$columns[[block]], number("^set([0-9]+).*"))),
    alternative = number(".*alt([0-9]+).*")
  )
  sheet$columns <- c(
    if (!is.na(block)) list(block = sheet$columns[[block]]), keys, lapply(decoded, `[[`, "levels")
  )
  profiles <- made_profiles(sheet, list(attributes = names(decoded)), known)
  if (any(is_opt_out)) profiles$third <- "neither"
  codings <- vapply(decoded, `[[`, "", "coding")
  profiles$model <- function(d) {
    idefix_model(codings, profiles$third, length(constants), sum(is_constant))
  }
  profiles
}

# The columns of each attribute, by its name and in the order of their levels. idefix names them
# "Var", the attribute's number, and a level's number unless it is continuous. "Var111" may be level
# 11 of the first attribute or level 1 of the eleventh; the order of the columns tells.
idefix_attributes <- function(names) {
  stems <- sub("[0-9]+$", "", names)
  if (all(stems == "Var")) {
    attribute <- 0
    for (at in seq_along(names)) {
      levels <- sub(paste0("^Var", attribute), "", names[stems == paste0("Var", attribute)])
      level <- as_numbers(sub(paste0("^Var", attribute), "", names[at]))
      # Sorted as text, the levels run 10, 11, 2, 3.
      follows <- (level - 1) %in% stats::na.omit(as_numbers(levels)) ||
        (level %in% 2 && "10" %in% levels)
      if (!follows) attribute <- attribute + 1
      stems[at] <- paste0("Var", attribute)
      if (!follows && !names[at] %in% paste0(stems[at], c("", 1, 2, 10))) {
        abort("design", "The column ", quoted(names[at]), " is not named as idefix names them.")
      }
    }
  }
  order <- order(as_numbers(substring(names, nchar(stems) + 1)))
  split(order, factor(stems, unique(stems))[order])
}

idefix_levels <- function(coded, name, sheet) {
  if (identical(colnames(coded), name) || (ncol(coded) == 1 && !all(coded %in% -1:1))) {
    return(list(levels = coded[, 1], coding = "numeric"))
  }
  n_levels <- ncol(coded) + 1L
  coding <- if (any(coded == -1)) "effects" else "dummy"
  contrast <- model_terms(
    plain_model(check_attributes(c(x = n_levels)), coding = coding)
  )$contrasts$x
  levels <- match(regressor_keys(coded), regressor_keys(contrast))
  refuse_rows(sheet, is.na(levels), function(at) {
    paste(listed(coded[at, ]), "in", quoted(colnames(coded)), "is no level in", coding, "coding")
  })
  list(levels = as_level_numbers(factor(levels, seq_len(n_levels))), coding = coding)
}

# idefix's designs do not hold their priors.
idefix_model <- function(codings, third, side_constants, constants) {
  coding <- setdiff(codings, "numeric")
  position <- side_constants > 0 && constants > !is.null(third)
  if (length(coding) > 1 || constants != position + !is.null(third)) {
    refuse_model(
      "it mixes codings, or has other constants than one for a side and one for an opt-out"
    )
  }
  third_model(
    third, coding = c(coding, "dummy")[1], numeric = names(codings)[codings == "numeric"],
    position = position
  )
}
