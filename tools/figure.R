# Draws the README's picture.

coffee <- list(price = c(2, 3, 4), size = c("S", "M", "L"), milk = c("dairy", "oat"))
png("man/figures/README-design.png", width = 1300, height = 560, res = 150)
plot(pairblock::pair_design(coffee, 6, n_blocks = 4), "design")
invisible(dev.off())
