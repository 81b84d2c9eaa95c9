# On a busy machine a fit would show its progress in tests that expect silence.
withr::local_options(pairblock.progress = FALSE, .local_envir = teardown_env())
