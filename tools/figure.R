# Draws the README's pictures.

library(pairblock)
coffee <- list(price = c(2, 3, 4), size = c("S", "M", "L"), milk = c("dairy", "oat"))
png("man/figures/README-design.png", width = 1300, height = 560, res = 150)
plot(pair_design(coffee, 6, n_blocks = 4), "design")
invisible(dev.off())

guess <- pair_model(
  numeric = "price", coding = "dummy", priors = list(price = -0.6, size = c(0, 0.4, 0.6))
)
d <- pair_design(coffee, block_sizes = 6, n_blocks = 4, model = guess)
worth <- willingness_to_pay(fit_pairs(d, simulate(d, seed = 1, n_respondents = 200)))
print(worth)
png("man/figures/README-worth.png", 1200, 440, res = 170)
plot(worth)
invisible(dev.off())
