# Writes solution_figures.csv: Rscript tests/data/solution_figures.R FOLDER_WITH_BFI, from the
# checkout's root. Made with lavaan 0.7-2; the standard errors of 0.6-14 change from call to call.
suppressMessages({library(lavaan); library(psych); library(GPArotation)})
rows <- list()
keep <- function(name, values) rows[[name]] <<- paste(c(name, signif(values, 6)), collapse = ",")
set.seed(1)

harman <- as.matrix(read.csv("examples/harman74_cor.csv", row.names = 1))
rownames(harman) <- colnames(harman)
questionnaire <- read.csv("tests/data/questionnaire.csv")
survey <- read.csv("tests/data/cases/survey_weights.csv")
bfi <- read.csv(file.path(commandArgs(TRUE)[1], "bfi.csv"))
raw <- list(
  questionnaire.csv = list(na.omit(questionnaire), 3),
  `cases/survey_weights.csv` = list(survey[grep("weight", names(survey), invert = TRUE)], 2),
  bfi.csv = list(na.omit(bfi), 5)
)

# lavaan: the standardised loadings, then their standard errors, each by rows.
settings <- list(
  oblimin = list(), geomin = list(geomin.epsilon = 0.01), varimax = list(row.weights = "kaiser")
)
fitted <- function(rotation, ...) {
  efa(rotation = rotation, rotation.args = settings[[rotation]], output = "lavaan", ...)
}
errors <- function(fit) {
  found <- subset(standardizedSolution(fit), op == "=~")
  p <- length(unique(found$rhs))
  c(t(matrix(found$est.std, p)), t(matrix(found$se, p)))
}
# Its oblique errors are up to a fifth off the delta method, while its orthogonal ones are exact. So
# the covariances of the varimax loadings are also carried through GPArotation's oblique rotations.
carried <- function(fit, method) {
  found <- subset(standardizedSolution(fit), op == "=~")
  labels <- paste0(found$lhs, "=~", found$rhs)
  start <- matrix(found$est.std, length(unique(found$rhs)))
  turn <- GPFoblq(start, method = method, eps = 1e-7, maxit = 5000)
  rotate <- function(a) c(GPFoblq(a, turn$Th, method = method, eps = 1e-7, maxit = 5000)$loadings)
  slopes <- sapply(seq_along(start), function(at) {
    step <- replace(0 * start, at, 1e-3)
    (rotate(start + step) - rotate(start - step)) / 2e-3
  })
  variances <- diag(slopes %*% lavInspect(fit, "vcov.std.all")[labels, labels] %*% t(slopes))
  c(t(turn$loadings), t(matrix(sqrt(variances), nrow(start))))
}
keep_errors <- function(inference, rotation, name, fit) {
  keep(paste(inference, rotation, name), errors(fit))
  if (rotation == "varimax") for (method in c("oblimin", "geomin")) {
    keep(paste("carried", inference, method, name), carried(fit, method))
  }
}
plain <- c("chisq", "df", "pvalue", "rmsea", "rmsea.ci.lower", "rmsea.ci.upper", "cfi", "tli")
indices <- function(fit) {
  m <- fitMeasures(fit)
  p <- length(lavNames(fit))
  saturated <- -2 * m["unrestricted.logl"] + p * (p + 1) / 2 * log(m["ntotal"])
  c(m[plain], m["srmr"], m["bic"] - saturated)
}
robust <- function(fit) {
  fitMeasures(fit)[c(paste0(plain[1:3], ".scaled"), paste0(plain[4:8], ".robust"))]
}
for (rotation in names(settings)) {
  fit <- fitted(
    rotation, sample.cov = harman, ov.names = colnames(harman), sample.nobs = 145, nfactors = 4
  )
  keep_errors("normal", rotation, "harman74_cor.csv", fit)
  keep("fit harman74_cor.csv", indices(fit))
  for (name in names(raw)) {
    data <- raw[[name]][[1]]
    k <- raw[[name]][[2]]
    fit <- fitted(rotation, data = data, nfactors = k)
    keep_errors("normal", rotation, name, fit)
    keep(paste("fit", name), indices(fit))
    fit <- fitted(rotation, data = data, nfactors = k, estimator = "MLR")
    keep_errors("robust", rotation, name, fit)
  }
}
for (name in names(raw)) {
  fit <- fitted("oblimin", data = raw[[name]][[1]], nfactors = raw[[name]][[2]], estimator = "MLM")
  keep(paste("scaled fit", name), robust(fit))
}
whole <- na.omit(questionnaire)
weighted <- cbind(whole, w = 0.3 + (seq_len(nrow(whole)) %% 7)^2 / 10)
fit <- sem(
  paste("efa('b')*f1 + efa('b')*f2 + efa('b')*f3 =~", paste(names(whole), collapse = " + ")),
  data = weighted, rotation = "varimax", sampling.weights = "w", estimator = "MLR"
)
keep("weights", errors(fit))
fit <- fitted("varimax", data = whole, nfactors = 3, ordered = TRUE, estimator = "ULSMV")
keep("polychoric", errors(fit))
fit <- fitted("varimax", data = questionnaire, nfactors = 3, missing = "ml", estimator = "MLR")
keep("fiml", errors(fit))

# psych: each extraction's loadings, the first rows' scores, and each factor's reliabilities.
for (name in c("harman74_cor.csv", names(raw))) {
  is_raw <- name %in% names(raw)
  data <- if (is_raw) raw[[name]][[1]] else harman
  k <- if (is_raw) raw[[name]][[2]] else 4
  fits <- list(
    ml = fa(data, k, fm = "ml"),
    minres = fa(data, k, fm = "minres"),
    paf = fa(data, k, fm = "pa", min.err = 1e-10, max.iter = 5000),
    pca = principal(data, k, rotate = "oblimin")
  )
  for (extraction in names(fits)) {
    keep(paste(extraction, name), t(unclass(fits[[extraction]]$loadings)))
    if (is_raw) keep(paste("scores", extraction, name), t(head(fits[[extraction]]$scores, 10)))
  }
  keep(paste("residuals", name), (fits$ml$residual - diag(diag(fits$ml$residual)))[1, ])
  pattern <- unclass(fits$ml$loadings)
  home <- ifelse(apply(abs(pattern), 1, max) >= 0.3, max.col(abs(pattern)), 0)
  keep(paste("reliability", name), sapply(seq_len(k), function(factor) {
    own <- home == factor
    signs <- sign(pattern[own, factor])
    keyed <- if (is_raw) sweep(data[own], 2, signs, "*") else data[own, own] * outer(signs, signs)
    quietly <- function(call) suppressMessages(suppressWarnings(call))
    total <- quietly(omega(keyed, 1, fm = "ml", plot = FALSE, flip = FALSE))$omega.tot
    c(total, unlist(quietly(psych::alpha(keyed, warnings = FALSE))$total[1:2]))
  }))
}
writeLines(unlist(rows), "tests/data/solution_figures.csv")
