# Writes design_figures.csv: Rscript design_figures.R, in this folder.
suppressMessages({library(psych); library(lavaan)})
gappy <- read.csv("questionnaire.csv")
gappy <- gappy[, tail(names(gappy), 15)[c(1:3, 6:8)]]
row <- seq_len(nrow(gappy))
gappy[row %% 3 == 0 & gappy[[1]] %in% 3:5, 2] <- NA
gappy[row %% 4 == 0, 4:5] <- NA
whole <- na.omit(gappy)
row <- seq_len(nrow(whole))
weights <- 0.3 + (row %% 7)^2 / 10
levels <- statsBy(cbind(whole, cluster = floor(row^0.7)), "cluster")
figures <- list(
  weighted = cov.wt(whole, weights, cor = TRUE)$cor,
  covariance = cov.wt(whole, weights, method = "ML")$cov,
  within = levels$rwg,
  between = levels$rbg,
  fiml = lavCor(gappy, missing = "fiml", output = "cor", em.h1.tol = 1e-9)
)
write.csv(round(sapply(figures, as.vector), 7), "design_figures.csv", row.names = FALSE)
