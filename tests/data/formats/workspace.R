# Writes workspace.RData and seurat.rds, with the attributes that haven and Seurat set.
set.seed(1)
d <- data.frame(a = sample(1:5, 30, TRUE), b = c(-9, -8, sample(1:5, 28, TRUE)))
attr(d$a, "label") <- "I sleep well"
d$b <- structure(d$b, label = "Ich esse gern Gemüse", na_range = c(-Inf, -1),
                 class = c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double"))
d$m <- cbind(x = rnorm(30), y = rnorm(30))
d$z <- scale(rnorm(30))
model <- lm(a ~ z, d)
helper <- compiler::cmpfun(function(x) x + 1)
settings <- new.env()
save(helper, model, d, settings, file = "workspace.RData")
setClass("Seurat", representation(assays = "list", active.assay = "character"))
saveRDS(new("Seurat", assays = list(), active.assay = "RNA"), "seurat.rds")
