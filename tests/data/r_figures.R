# Writes r_figures.csv: Rscript tests/data/r_figures.R FOLDER_WITH_BFI, from the checkout's root.
suppressMessages({library(psych); library(nFactors); library(GPArotation); library(polycor)})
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

items <- read.csv("tests/data/questionnaire.csv")
keep("polychoric questionnaire.csv", upper(polychoric(items, correct = 0)$rho))
harman74 <- as.matrix(read.csv("examples/harman74_cor.csv", row.names = 1))
set.seed(1)
for (case in list(list("harman74_cor.csv", harman74, 145), list("questionnaire.csv", cor(na.omit(items)), nrow(na.omit(items))))) {
  r <- case[[2]]; n <- case[[3]]
  keep(paste("sphericity", case[[1]]), unlist(cortest.bartlett(r, n)[c("chisq", "df")]))
  keep(paste("adequacy", case[[1]]), KMO(r)$MSA)
  keep(paste("map", case[[1]]), suppressWarnings(vss(r, 6, n.obs = n, plot = FALSE))$map)
  keep(paste("factanal p", case[[1]]), sapply(1:6, function(k) factanal(covmat = r, factors = k, n.obs = n)$PVAL))
  noise <- replicate(20000, cor(matrix(rnorm(n * ncol(r)), n)), simplify = FALSE)
  reduced <- function(m) { diag(m) <- smc(m); m }
  for (kind in c("correlation", "reduced")) {
    values <- function(m) eigen(if (kind == "reduced") reduced(m) else m, TRUE, only.values = TRUE)$values
    drawn <- sapply(noise, values)
    limits <- list(rowMeans(drawn), apply(drawn, 1, quantile, 0.95))
    keep(paste("pa", kind, case[[1]]), sapply(limits, function(limit) which(values(r) <= limit)[1] - 1))
  }
}

unrotated <- loadings(factanal(covmat = harman74, factors = 4, n.obs = 145, rotation = "none", control = list(opt = list(factr = 1e3))))[]
best <- function(rotate, ...) {
  tries <- lapply(1:30, function(i) rotate(unrotated, Tmat = Random.Start(4), eps = 1e-7, maxit = 10000, ...))
  tries[[which.min(sapply(tries, function(each) tail(each$Table[, 2], 1)))]]
}
for (case in list(list("oblimin", best(oblimin)), list("geomin", best(geominQ)), list("varimax", best(Varimax, normalize = TRUE)))) {
  fit <- case[[2]]
  keep(paste("rotation", case[[1]]), c(t(fit$loadings), if (is.null(fit$Phi)) diag(4) else fit$Phi))
}
fit <- stats::promax(unrotated)
keep("rotation promax", c(t(fit$loadings), solve(crossprod(fit$rotmat))))
mixed <- read.csv("tests/data/cases/ordinal_and_continuous.csv")
rated <- sapply(mixed, function(column) length(unique(column)) <= 15)
keep("polyserial", sapply(mixed[!rated], function(x) sapply(mixed[rated], function(y) polyserial(x, y))))
writeLines(unlist(rows), "tests/data/r_figures.csv")
