# Writes r_figures.csv: Rscript tests/data/r_figures.R FOLDER_WITH_BFI, from the checkout's root.
suppressMessages({library(psych); library(nFactors)})
rows <- list()
keep <- function(name, values) rows[[name]] <<- paste(c(name, signif(values, 8)), collapse = ",")
upper <- function(m) t(m)[lower.tri(m)]

ordinal <- read.csv("tests/data/ordinal.csv")
bfi <- read.csv(file.path(commandArgs(TRUE)[1], "bfi.csv"))
keep("polychoric ordinal.csv", upper(polychoric(ordinal, correct = 0)$rho))
keep("polychoric bfi.csv", upper(polychoric(bfi, correct = 0)$rho))
keep("tetrachoric ordinal.csv", upper(tetrachoric((ordinal > 2) + 0)$rho))

for (case in list(list("harman74_cor.csv", 145, 1:5), list("harman8_cor.csv", 305, 1:4))) {
  r <- as.matrix(read.csv(file.path("examples", case[[1]]), row.names = 1))
  for (k in case[[3]]) {
    fit <- factanal(covmat = r, factors = k, n.obs = case[[2]], control = list(opt = list(factr = 1e3, maxit = 1000)))
    keep(paste("factanal", case[[1]], k), c(fit$STATISTIC, fit$uniquenesses))
  }
  keep(paste("paf", case[[1]]), fa(r, 2, fm = "pa", rotate = "none", min.err = 1e-10, max.iter = 5000)$uniquenesses)
  keep(paste("kmo", case[[1]]), c(KMO(r)$MSA, KMO(r)$MSAi))
  keep(paste("scree", case[[1]]), unlist(nScree(eigen(r)$values)$Components[c("noc", "naf")]))
}
writeLines(unlist(rows), "tests/data/r_figures.csv")
