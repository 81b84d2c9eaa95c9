template:
  bootstrap: 5

reference:
  - title: Build a design
    contents: [pair_design, pair_model, design_catalogue, design_power, block_design, join_designs]
  - title: Judge a design
    contents: [d_error, design_efficiency, summary.pair_design, plot.pair_design]
  - title: Save and import
    contents: [write_design, as_pair_design, read_study, as.data.frame.pair_design]
  - title: Field the survey
    contents:
      [add_checks, shuffle_design, order_questions, pair_questionnaire, serve_questionnaire, survey_progress,
       survey_backup, respondent_question, blind_codes]
  - title: Read and fit the answers
    contents:
      [read_answers, check_answers, simulate.pair_design, fit_pairs, pair_fit, anova.pair_fit]
  - title: Report the results
    contents:
      [willingness_to_pay, attribute_importance, respondent_partworths, predict.pair_fit,
       plot.pair_fit, welfare, compare_groups, marginal_means, pair_items, item_ranks,
       next_pairs, describe_study]
  - title: Go on in other packages
    contents: [pair_fit_tools, choice_data, as_cedes]
  - title: Constructions and limits
    contents: [design_methods, design_matrices, hadamard, design_limits]
