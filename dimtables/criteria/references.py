"""The works that methods sentences cite."""

import re

_WORKS = (
    "Achim, A. (2017). Testing the number of required dimensions in exploratory factor analysis. "
    "The Quantitative Methods for Psychology, 13, 64–74.",
    "Auerswald, M., & Moshagen, M. (2019). How to determine the number of factors to retain in "
    "exploratory factor analysis: A comparison of extraction methods under realistic conditions. "
    "Psychological Methods, 24, 468–491.",
    "Bartlett, M. S. (1950). Tests of significance in factor analysis. British Journal of "
    "Statistical Psychology, 3, 77–85.",
    "Braeken, J., & van Assen, M. A. L. M. (2017). An empirical Kaiser criterion. Psychological "
    "Methods, 22, 450–466.",
    "Buja, A., & Eyuboglu, N. (1992). Remarks on parallel analysis. Multivariate Behavioral "
    "Research, 27, 509–540.",
    "Glorfeld, L. W. (1995). An improvement on Horn's parallel analysis methodology for selecting "
    "the correct number of factors to retain. Educational and Psychological Measurement, 55, "
    "377–393.",
    "Gnanadesikan, R., & Kettenring, J. R. (1972). Robust estimates, residuals, and outlier "
    "detection with multiresponse data. Biometrics, 28, 81–124.",
    "Green, S. B., Levy, R., Thompson, M. S., Lu, M., & Lo, W.-J. (2012). A proposed solution to "
    "the problem with using completely random data to assess the number of factors with parallel "
    "analysis. Educational and Psychological Measurement, 72, 357–374.",
    "Horn, J. L. (1965). A rationale and test for the number of factors in factor analysis. "
    "Psychometrika, 30, 179–185.",
    "Johnstone, I. M. (2001). On the distribution of the largest eigenvalue in principal "
    "components analysis. Annals of Statistics, 29, 295–327.",
    "Kaiser, H. F. (1960). The application of electronic computers to factor analysis. Educational "
    "and Psychological Measurement, 20, 141–151.",
    "Kritchman, S., & Nadler, B. (2008). Determining the number of components in a factor model "
    "from limited noisy data. Chemometrics and Intelligent Laboratory Systems, 94, 19–32.",
    "Lorenzo-Seva, U., Timmerman, M. E., & Kiers, H. A. L. (2011). The Hull method for selecting "
    "the number of common factors. Multivariate Behavioral Research, 46, 340–364.",
    "O'Connor, B. P. (2000). SPSS and SAS programs for determining the number of components using "
    "parallel analysis and Velicer's MAP test. Behavior Research Methods, Instruments, & "
    "Computers, 32, 396–402.",
    "Olsson, U. (1979). Maximum likelihood estimation of the polychoric correlation coefficient. "
    "Psychometrika, 44, 443–460.",
    "Raîche, G., Walls, T. A., Magis, D., Riopel, M., & Blais, J.-G. (2013). Non-graphical "
    "solutions for Cattell's scree test. Methodology, 9, 23–29.",
    "Ruscio, J., & Roche, B. (2012). Determining the number of factors to retain in an exploratory "
    "factor analysis using comparison data of known factorial structure. Psychological Assessment, "
    "24, 282–292.",
    "Saccenti, E., & Timmerman, M. E. (2017). Considering Horn's parallel analysis from a random "
    "matrix theory point of view. Psychometrika, 82, 186–209.",
    "Velicer, W. F. (1976). Determining the number of components from the matrix of partial "
    "correlations. Psychometrika, 41, 321–327.",
    "Velicer, W. F., Eaton, C. A., & Fava, J. L. (2000). Construct explication through factor or "
    "component analysis. In Problems and solutions in human assessment (pp. 41–71).",
)


def cited(text: str) -> tuple[str, ...]:
    """Return the works whose first author and year appear together in a text."""
    return tuple(
        work
        for work in _WORKS
        if re.search(rf"{work.split(',')[0]}[^;)\d]*{work.split('(')[1][:4]}", text)
    )
