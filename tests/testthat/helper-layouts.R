# Random studies, and the same written in the layouts of other tools.

one_of <- function(...) list(...)[[sample.int(...length(), 1)]]

# A row for each alternative, the third last. `third` is "none", "opt-out" or "status quo".
random_study <- function(third) {
  n_pairs <- 24
  profiles <- data.frame(
    pair = rep(seq_len(n_pairs), 2), side = rep(1:2, each = n_pairs),
    fee = sample(rep_len(c(2, 5, 20), 2 * n_pairs)), seat = sample(rep_len(1:3, 2 * n_pairs)),
    view = sample(rep_len(0:1, 2 * n_pairs))
  )
  if (third != "none") {
    fixed <- if (third == "opt-out") c(0, 0, 0) else c(one_of(0, 1, 5), 2, 1)
    profiles <- rbind(profiles, data.frame(
      pair = seq_len(n_pairs), side = 3, fee = fixed[1], seat = fixed[2], view = fixed[3]
    ))
  }
  asked <- data.frame(id = rep(1:24, each = 6), task = 1:6, pair = seq_len(n_pairs))
  asked$answer <- seq_len(nrow(asked))
  study <- merge(asked, profiles)
  study <- study[order(study$answer, study$side), ]
  utility <- -0.04 * study$fee + 0.4 * (study$seat == 2) + 0.5 * study$view
  utility <- utility - log(stats::rexp(nrow(study)))
  study$chosen <- utility == stats::ave(utility, study$answer, FUN = max)
  study$chosen[study$answer %in% sample(nrow(asked), one_of(0, 5))] <- NA
  study
}

# The slope of the fee, the gain of the view and the log-likelihood, which no coding changes.
study_estimates <- function(study) {
  formula <- chosen ~ fee + view + I(seat == 2) + I(seat == 3) + strata(answer)
  if (3 %in% study$side) formula <- stats::update(formula, . ~ . + I(side == 3))
  fit <- fit_clogit(formula, study)
  unname(c(coef(fit)[c("fee", "view")], logLik(fit)))
}

random_layout <- function(third) {
  n_sides <- 2 + (third != "none")
  numbering <- one_of(1:3, 1:3, 0:2, 2:4, c("A", "B", "C"))
  place <- if (n_sides == 3) sample(3, 1) else 3
  layout <- list(
    shape = one_of("long", "wide"), third = third, place = place,
    numbering = toString(numbering),
    labels = c(numbering[-place], numbering[place])[seq_len(n_sides)],
    form = one_of("alt%s_%s", "alt%s.%s", "a%s_%s", "%2$s_%1$s", "%2$s.%1$s", "%2$s%1$s"),
    dummies = one_of("none", "none", "numbered", "named", "all"),
    answer = one_of("usual", "usual", "other"), skips = one_of("blank", "zeros", "absent"),
    opt_out = one_of("zeros", "blank", "absent", "constant"),
    medium = one_of("frame", "csv", "points", "dta")
  )
  if (layout$medium == "dta" && !requireNamespace("haven", quietly = TRUE)) layout$medium <- "csv"
  if (layout$form == "a%s_%s" && is.character(numbering)) layout$form <- "%s_%s"
  layout
}

attribute_columns <- function(study, layout) {
  dummies <- function(names, levels) stats::setNames(lapply(levels, \(x) +(study$seat == x)), names)
  columns <- data.frame(fee = study$fee, view = study$view, switch(layout$dummies,
    none = study["seat"],
    numbered = dummies(c("seat2", "seat3"), 2:3),
    named = dummies(c("seat_bench", "seat_sofa"), 2:3),
    all = dummies(c("seatStool", "seatBench", "seatSofa"), 1:3)
  ))
  if (layout$medium == "dta") columns$fee <- match(columns$fee, c(20, 2, 5, 1), 0)
  if (layout$third == "opt-out" && layout$opt_out == "blank") columns[study$side == 3, ] <- NA
  columns
}

long_study_table <- function(study, layout) {
  choice <- +study$chosen
  if (layout$answer == "other") {
    choice <- layout$labels[stats::ave(choice * study$side, study$answer, FUN = sum)]
  } else if (layout$skips == "zeros") {
    choice[is.na(choice)] <- 0
  }
  table <- data.frame(
    study[c("id", "task")], alt = layout$labels[study$side], attribute_columns(study, layout),
    choice
  )
  if (layout$opt_out == "constant") table$asc <- +(study$side == 3)
  table[one_of(order(study$answer, table$alt), order(table$alt), sample(nrow(table))), ]
}

wide_study_table <- function(study, layout) {
  table <- study[study$side == 1, c("id", "task")]
  columns <- attribute_columns(study, layout)
  marks <- +study$chosen
  if (layout$skips == "zeros") marks[is.na(marks)] <- 0
  for (side in order(layout$labels)) {
    own <- columns[study$side == side, ]
    if (side == 3 && layout$third == "opt-out") {
      own <- switch(layout$opt_out, absent = own[0], constant = cbind(own[0], asc = 1), own)
    }
    if (layout$answer == "other") own$selected <- marks[study$side == side]
    table[sprintf(layout$form, layout$labels[side], names(own))] <- own
  }
  if (layout$answer == "usual") {
    table$choice <- layout$labels[rowsum(study$chosen * study$side, study$answer)]
  }
  table
}

# The study as a data frame or a file.
written_study <- function(study, layout) {
  if (layout$skips == "absent") study <- study[!is.na(study$chosen), ]
  table <- (if (layout$shape == "long") long_study_table else wide_study_table)(study, layout)
  table$age <- 20 + table$id %% 7
  if (layout$medium == "frame") {
    return(table)
  }
  file <- tempfile(fileext = if (layout$medium == "dta") ".dta" else ".csv")
  if (layout$medium == "dta") {
    labels <- c(`$20` = 1, `$2` = 2, `$5` = 3, `$1` = 4, `$0` = 0)
    is_fee <- grepl("fee", names(table))
    table[is_fee] <- lapply(table[is_fee], \(codes) haven::labelled(as.double(codes), labels))
    haven::write_dta(stats::setNames(table, chartr(".", "_", names(table))), file)
  } else {
    has_points <- layout$medium == "points" & vapply(table, is.numeric, NA) &
      stats::runif(ncol(table)) < 0.7
    table[has_points] <- lapply(table[has_points], \(x) ifelse(is.na(x), NA, sprintf("%.1f", x)))
    utils::write.csv(table, file, row.names = FALSE, na = one_of("", "NA"))
  }
  file
}
