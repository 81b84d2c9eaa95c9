# The first question of a table and its answer, as they were read.

# One question as the design now holds it, to be checked against the survey. `answer` is its row of
# the responses.
inform_of_question <- function(d, pair, row, is_swapped = FALSE, answer = NULL) {
  levels <- list(d$first[pair, ], d$second[pair, ])
  sides <- lapply(if (is_swapped) 2:1 else 1:2, function(side) {
    numbers <- if (is.null(d$numbers)) NA else as_labels(d$numbers[[side]][pair, ])
    label <- function(labels, level, number) c(number, labels)[level + 1]
    unlist(Map(label, d$attributes, levels[[side]], numbers))
  })
  if (!is.null(d$model$status_quo)) sides[[3]] <- unlist(d$model$status_quo)
  is_shown <- levels[[1]] != levels[[2]] | is.null(d$source$hidden_overlaps)
  profile <- function(labels) {
    listed(paste(names(d$attributes), "=", shortened(labels, 40))[is_shown], 12)
  }
  places <- c("first", "second", chartr("_", " ", third_name(design_model(d)) %||% "third"))
  shown <- vapply(sides, profile, "")
  lines <- paste0(places[seq_along(sides)], ": ", shown)
  means <- NULL
  if (!is.null(answer)) {
    answer[[4]] <- turned(answer[[4]], is_swapped, names(answer)[4])
    is_item <- is_item_model(design_model(d))
    named <- if (is_item) shortened(unlist(sides), 40) else sprintf("[%s]", shown)
    means <- paste0(
      "Row ", row, ": ", describe_answer(named, answer, third_name(design_model(d))), "."
    )
    chosen <- if (names(answer)[4] == "choice") {
      places[answer$choice]
    } else {
      paste(answer$rating, "in favour of the first")
    }
    lines <- c(lines, paste0("answer of respondent ", as_labels(answer$id), ": ", chosen))
  }
  lines <- paste0("\n  ", lines, collapse = "")
  signal(
    "message", "question", paste0("The first question, in row ", row, ", is", lines), means = means
  )
}

# An `answer` to two `sides` in plain words. `third` is the kind of any third answer.
describe_answer <- function(sides, answer, third) {
  rating <- answer[["rating"]]
  choice <- answer[["choice"]] %||% c(2, 3, 1)[sign(rating) + 2]
  count <- answer[[".count"]]
  paste0(
    if (choice < 3) {
      paste(sides[choice], "beat", sides[3 - choice])
    } else if (identical(third, "neither")) {
      paste("neither", sides[1], "nor", sides[2], "was chosen")
    } else if (identical(third, "status_quo")) {
      paste("the status quo beat", sides[1], "and", sides[2])
    } else {
      paste(sides[1], "tied with", sides[2])
    },
    if (isTRUE(rating != 0)) paste(" by", as_labels(abs(rating))),
    if (isTRUE(count != 1)) paste0(", ", with_commas(count), " times")
  )
}
