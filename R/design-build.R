#' Build a paired-comparison design in blocks
#'
#' Chooses the pairs of profiles that respondents compare, so that the model's effects are estimated
#' as precisely as possible. A *profile* has one level of each attribute, and a *block* is one
#' version of the questionnaire.
#'
#' Without a `model`, the design is for the *rating model* of Nyarko (2019), in which respondents
#' say how much better one alternative is. It has main effects, and for each block a *side bias*: a
#' habit of favouring the first or the second alternative.
#'
#' For choices, give a [pair_model()]. The pairs are then chosen for the logit model. They are
#' assigned to sides and blocks so that side bias costs as little precision as possible, each block
#' shows the levels evenly, and no respondent sees a pair twice if that can be avoided. If the model
#' has a `taste_sd`, the pairs and their blocks are chosen together for respondents whose tastes
#' differ (the panel mixed logit), which takes some seconds.
#'
#' The same call gives the same design, however many threads it uses and however busy the computer
#' is. It does not change `.Random.seed`. Among equally good designs, the search prefers the one
#' that repeats the fewest pairs within a block, and then the one whose levels are best balanced
#' within blocks.
#'
#' Without a `model`, every attribute differs in every pair unless a restriction calls for
#' *overlap*, which is the same level on both sides. The restrictions are `allow_repeats`,
#' `n_varying`, `exclude`, `ordered`, `balance` and `rules`. Either the design obeys them all, or an
#' error says which of them could not be met. The printout shows how much efficiency they cost,
#' compared with a search without them.
#'
#' If there is only one attribute, its levels are treated as items, and there may be up to 5,000 of
#' them; see [pair_items].
#'
#' @section Curvature:
#' The slope of a numeric attribute is measured best between its lowest and highest levels, so the
#' best design for slopes cannot show whether the effect is a straight line. `curvature` gives up
#' some precision in the slopes so that you can also estimate a coefficient for each level. To fit
#' that model, use `fit_pairs(numeric = character())`.
#'
#' With a weight w, the search lowers (1 - w) log(a) + w log(b). Here a is the criterion's error for
#' the model with slopes, and b is the [D-error][d_error] for the model with a coefficient for each
#' level, at the mean of the priors. Interactions keep their slopes in both.
#'
#' With `balance = "auto"` the default weight is 0.25. It is lowered if the slopes would otherwise
#' lose more than 9.5% of their efficiency. The default is 0 with any other `balance`, and also if
#' the pairs or the restrictions do not allow a coefficient for each level. The printout shows the
#' gain and the cost compared with `curvature = 0`.
#'
#' @section Rules:
#' A rule is a one-sided formula that every pair must obey. In a rule, `price` stands for the price
#' of each profile in turn, and `alt1.price` and `alt2.price` stand for the price on one side. An
#' attribute is treated as a number if its levels are numbers or the model gives them numbers. Any
#' other attribute is treated as an ordered factor.
#'
#' For example, `~ alt1.mode == "car" & alt2.mode == "bus"` makes the first alternative always a car
#' and the second a bus. An interaction with `mode` then gives each side its own slope. A rule is
#' evaluated for every combination of the levels of the attributes that it names; [design_limits()]
#' says how many rules and combinations are allowed.
#'
#' @param attributes One number (that many two-level attributes), two or more numbers (the levels of
#'   each attribute), or a named list of level labels. Labels are text on one line.
#' @param block_sizes The number of pairs in each block. A single size is repeated `n_blocks` times.
#' @param n_blocks The number of blocks, that is, of versions of the questionnaire.
#' @param criterion What to maximise: `"D"` for the precision of all effects together, `"A"` for
#'   their average precision, or `"E"` for the precision of the worst-estimated combination of
#'   effects; see [design_efficiency()]. With a choice model, it names the error to minimise: `"D"`,
#'   `"A"` or `"wtp"`; see [d_error()]. `"E"` is for the rating model only.
#' @param method `"auto"` tries every construction (a mathematical recipe for a design) that fits,
#'   designs put together from smaller ones, and a search. `"search"` gives the same design, but
#'   records its method as a search. A number from 1 to 27, `"orthogonal"`, `"layout"` or `"array"`
#'   asks for one construction; see [design_methods()].
#' @param seed A whole number. Another seed may give a different design that is about as good. A
#'   construction gives the same design for every seed.
#' @param allow_repeats If `FALSE`, no block shows a pair twice, in either order.
#' @param n_varying How many attributes differ in each pair (partial profiles). Give one number, or
#'   several allowed numbers such as `2:4`. `"any"` lets attributes overlap wherever that improves
#'   the design, and is the default if you give a `model`. Under the rating model, overlap often
#'   improves A and E in small designs, but never D.
#' @param exclude A list of named lists, each a combination of levels that no profile may have. If
#'   you give several levels of one attribute, the combination is excluded with each of them.
#'   `exclude` may also be a data frame with a row for each combination.
#' @param ordered Attributes whose levels run from worse to better. No pair may then have a
#'   *dominant* alternative: one that is at least as good on all of these attributes, and better on
#'   one. The other alternative of such a pair is *dominated*. Give either the names of attributes
#'   whose levels are listed from worst to best, or the direction in which they get better, as in
#'   `c(price = "decreasing", size = "increasing")`. A direction refers to the levels' numbers if
#'   they have any, and otherwise to their order. If the model has a status quo, no alternative may
#'   equal it, dominate it or be dominated by it. This condition on the status quo is dropped, with
#'   a message, if the model could not be estimated under it. Name at least two attributes: a single
#'   one has nothing to be traded against, so it could never differ within a pair.
#' @param effort How long to search, as a multiple of the default. The search ends early once the
#'   design is proven optimal. Ctrl-C stops it at any time.
#' @param target A value of the criterion that is good enough: the search stops when it reaches this
#'   value. With a choice model, it stops when [d_error()] has fallen to this value.
#' @param model A [pair_model()]; `NULL` for the rating model.
#' @param balance How evenly the levels must be shown. With `"design"`, the levels of each attribute
#'   appear equally often, to within one. With `"blocks"`, every block shows every level that it has
#'   room for. You may give both. `"auto"` applies `"design"` to the model's numeric attributes
#'   only, because the search would otherwise show mostly their extreme levels. If other
#'   restrictions do not allow that balance, `"auto"` uses the nearest one that they do allow, with
#'   a message. `"none"` asks for no balance. A level is not counted if `exclude` rules it out
#'   completely, or if `ordered` allows it only in the status quo.
#' @param rules A formula or a list of them; see Rules.
#' @param varying_among The attributes that `n_varying` counts; by default all. The others may
#'   differ or overlap freely.
#' @param curvature A weight from 0 to 1 that says how much it matters to estimate a coefficient for
#'   each level of the numeric attributes; see Curvature.
#'
#' @return A `pair_design`: a plain list that `saveRDS()` can store, with
#'   * `attributes`, the named list of level labels, and `block_sizes`;
#'   * `first` and `second`, the level numbers of the two alternatives, with a row per pair;
#'   * `criterion`, `seed` and `method`. The method is the name of a construction, `"search"`, or
#'     `"lift"` or `"stack"` for a design put together from smaller ones. For items it may be
#'     `"round_robin"`, `"multipartite"` or `"swaps"`. Other functions set it to `"blocked"`,
#'     `"joined"`, `"next"` or `"imported"`;
#'   * `restrictions`, and `unrestricted_value`, the best value found without them;
#'   * `shuffle`, the record of [shuffle_design()];
#'   * `model`, the model after it has been checked against the attributes;
#'   * `source`, which holds each respondent's order from [order_questions()]. For an imported
#'     design it also holds the original names of the blocks, the attributes whose levels have a
#'     `guessed_order`, and whether there are `hidden_overlaps`; see [as_pair_design()];
#'   * `holdouts`, the check questions of [add_checks()];
#'   * `curvature`, the `weight` that was used and the values of the design found without it;
#'   * `version`, the version number of this list's format.
#' @seealso [as.data.frame.pair_design()], [summary.pair_design()], [design_catalogue()]
#' @examples
#' pair_design(6, c(4, 4, 4, 4, 4, 6), method = 11)
#'
#' coffee <- list(price = c(4, 3, 2), brand = c("own", "named"), size = c("S", "M", "L"))
#' pair_design(coffee, 6, n_blocks = 4)
#'
#' pair_design(
#'   coffee, 6,
#'   n_blocks = 4, exclude = list(list(price = 2, size = "L")), ordered = c("price", "size")
#' )
#'
#' m <- pair_model(numeric = "price", priors = list(price = -0.6, size = c(0, 0.4, 0.6)))
#' pair_design(coffee, 6, n_blocks = 2, model = m, rules = ~ size != "L" | price > 2)
#' @export
pair_design <- function(attributes, block_sizes, n_blocks = NULL, criterion = "D", method = "auto",
                        seed = 1, allow_repeats = TRUE, n_varying = NULL, exclude = NULL,
                        ordered = NULL, effort = 1, target = NULL, model = NULL, balance = "auto",
                        rules = NULL, varying_among = NULL, curvature = NULL) {
  check_required("attributes", "block_sizes")
  built_design(mget(names(formals())))
}

# `given` holds the arguments above. A later wave has the information in `earlier` answers, and
# restrictions that it has `kept` in place of those given.
built_design <- function(given, earlier = NULL, kept = NULL) {
  attributes <- check_attributes(given$attributes)
  model <- if (!is.null(given$model)) bind_model(given$model, attributes)
  used <- with_earlier(model %||% plain_model(attributes), earlier)
  restrictions <- check_restrictions(attributes, c(
    given[c("allow_repeats", "exclude")],
    check_varying(given$n_varying, given$varying_among, has_model = !is.null(model)),
    check_ordered(given$ordered, attributes, used$numeric),
    list(rules = tabulated_rules(given$rules, attributes, used$numeric)),
    check_balance(given$balance, used)
  ))
  restrictions[names(kept)] <- kept
  target <- if (!is.null(given$target)) check_positive(given$target, "target")
  method <- if (is_number(given$method)) as_labels(given$method) else given$method
  settings <- search_settings(given$criterion, given$seed, given$effort, used)
  request <- c(model_for_rust(used), settings, list(
    block_sizes = check_block_sizes(given$block_sizes, given$n_blocks),
    method = check_string(method, "method"),
    target = if (!is.null(target) && used$response == "choice") 1 / target else target,
    balance_gives_way = identical(given$balance, "auto"),
    curvature = check_curvature(given$curvature, given$balance)
  ))
  build <- function(restrictions) {
    arguments <- c(request, list(restrictions = restrictions))
    outcome <- run_job(rs_start_design, arguments, names(attributes), names(used$priors))
    new_pair_design(
      attributes, outcome$pairs, outcome$method, request$criterion, request$seed, restrictions,
      outcome$unrestricted_value,
      model = model, curvature = outcome$curvature,
      source = check_source(list(adaptive = !is.null(earlier), earlier = earlier), NULL)
    )
  }
  general <- function() with_balance_as_found(rivalling_if_possible(build, restrictions, used))
  is_of_items <- length(attributes) == 1 && is.null(earlier)
  if (is_of_items) item_design(request, restrictions, model, general) else general()
}
