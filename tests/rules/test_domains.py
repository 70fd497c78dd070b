"""`decide` on series, spectra, counts and genotypes, with no hint."""

import itertools

import numpy as np
import pandas as pd
import pytest

import dimtables as dt
from dimtables.study.fields import NOISES, Field
from dimtables.synthetic import factor_model, simple_structure

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


def drawn(noise, rank, seed=0):
    case = Field(noise, rank, 3.0 * bool(rank), *NOISES[noise].sizes[0])
    return NOISES[noise].draw(case, np.random.default_rng(seed))


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("rank", [0, 4])
def test_each_domain_is_recognised_and_counted(noise, rank, tmp_path):
    found = dt.decide(drawn(noise, rank))
    assert (found.domain, found.n_retained, found.probability) == (NOISES[noise].domain, rank, None)
    assert found.confidence != "low" or not rank
    assert f"because {found.domain_reason} (see --domain)" in " ".join(str(found).split())
    assert "ScreeNOT" in found.sentence
    assert any(work.startswith("Donoho") for work in found.references)
    assert found.solution().loadings.shape == (found.p, rank)


def test_methods_that_do_not_suit_the_data_are_not_shown(tmp_path):
    found = dt.decide(drawn("linkage", 2))
    assert {"patterson", "screenot", "ekc"} <= found.methods.keys()
    assert "bai_ng" not in found.methods
    dt.write_report(found, tmp_path / "out.html")
    for text in (
        found.details,
        found.sentence,
        (tmp_path / "out.html").read_text(encoding="utf-8"),
    ):
        assert "Patterson's test" in text.replace("&#x27;", "'")
        assert "Kaiser" not in text
    assert "Methods: ekc " in str(dt.decide(drawn("linkage", 2), methods="ekc"))


@pytest.mark.parametrize(
    ("name", "domain", "counts"),
    [
        ("independent_random_walks", "series", {0}),
        ("four_compound_spectra", "spectra", {4}),
        ("smoothly_falling_spectrum", "general", {5, 6, 7}),
    ],
)
def test_known_cases(dataset, name, domain, counts):
    found = dt.decide(dataset(f"cases/{name}.csv"))
    assert found.domain == domain
    assert found.n_retained in counts
    assert (found.confidence == "low") == (domain == "general")


def test_a_domain_that_the_data_contradict_lowers_the_label(dataset, cli):
    path = dataset("cases/independent_random_walks.csv")
    found = dt.decide(path, domain="items")
    assert (found.domain, found.confidence) == ("items", "low")
    assert "(--domain=series), the count is 0" in " ".join(found.notes)
    assert (
        "Treated as spectra, because you said so" in cli("decide", path, "--domain", "spectra")[1]
    )
    with pytest.raises(dt.InputError, match=r"^domain must be one of"):
        dt.decide(path, domain="weather")
    with pytest.raises(dt.InputError, match="some here are negative"):
        dt.decide(drawn("uneven rows", 0), domain="counts")


def test_genes_in_rows(dataset, cli):
    path = dataset("cases/genes_in_rows.csv")
    for data in (path, dt.read_table(path).values):
        found = dt.decide(data)
        assert found.confidence == "low"
        assert "--transpose" in " ".join(found.notes)
    assert dt.decide(path, transpose=True).n_retained == 3
    assert cli("decide", path, "--transpose")[1].startswith("Keep 3 ")


def test_rows_that_sum_to_a_hundred_are_named(dataset):
    found = dt.decide(dataset("cases/percentages_sum_to_100.csv"))
    assert found.confidence == "low"
    assert "Every row sums to 100" in " ".join(found.notes)


@pytest.mark.parametrize("rated", [False, True])
@pytest.mark.parametrize("order", ["group", "total", "item"])
def test_a_sorted_questionnaire_stays_one(rated, order):
    rng = np.random.default_rng(0)
    for factors, items, loading in ((1, 4, 0.8), (1, 30, 0.85), (4, 5, 0.9), (5, 12, 0.7)) * 3:
        data = factor_model(simple_structure(factors, [loading] * items)).sample(300, rng)
        data[150:] += (order == "group") * rng.uniform(0, 1.5, data.shape[1])
        key = {"group": np.arange(300), "total": data.sum(axis=1), "item": data[:, 0]}[order]
        data = data[np.argsort(key)]
        assert dt.decide(data.round() if rated else data, methods=[]).domain == "items"


def test_other_whole_numbers_are_no_counts_or_genotypes():
    latent = factor_model(simple_structure(6, [0.6] * 20)).sample(400)
    for cuts in ([0], [-0.5, 0.5], [0.5, 1, 1.5, 2], np.linspace(-1, 2, 20)):
        assert dt.decide(np.searchsorted(cuts, latent), methods=[]).domain == "items"


@pytest.mark.parametrize("form", [lambda x: x, np.log1p, lambda x: np.log2(1 + x)])
def test_normalised_counts_are_turned_back_into_counts(form):
    counts = drawn("uneven depth", 2)
    found = dt.decide(form(1e6 * counts / counts.sum(axis=1, keepdims=True)), methods=[])
    raw = dt.decide(counts, methods=[])
    assert found.recommended.observed == pytest.approx(raw.recommended.observed, rel=1e-4)


@pytest.mark.parametrize("size", NOISES["uneven depth"].sizes)
def test_against_naive_pearson_residuals(size):
    counts = NOISES["uneven depth"].draw(Field("", 2, 3.0, *size), np.random.default_rng(0))
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    values = np.linalg.eigvalsh(np.corrcoef(((counts - expected) / np.sqrt(expected)).T))[::-1]
    found = dt.decide(counts, methods=[]).recommended.observed
    assert found[:50] == pytest.approx(values[:50], rel=1e-4)


def test_a_tail_of_tiny_components_is_the_narrow_level():
    rng, axis = np.random.default_rng(0), np.linspace(0, 1, 120)
    bands = np.exp(-(((axis - rng.permutation(np.linspace(0.1, 0.9, 15))[:, None]) / 0.04) ** 2))
    amounts = rng.uniform(size=(60, 15)) * [1, 1, 1, *np.geomspace(3e-3, 3e-6, 12)]
    found = dt.decide(amounts @ bands + 1e-5 * rng.standard_normal((60, 120)))
    assert (found.n_retained, found.n_broad, found.confidence) == (3, 3, "moderate")
    assert 9 <= found.n_narrow <= 12
    assert f"3 are dominant, and {found.n_narrow} in all stand above the noise" in str(found)
    assert dt.plot_scree(found).get_yscale() == "log"


def test_times_as_labels_and_the_nulls_of_a_domain_name_it(three_factors):
    frame = pd.DataFrame(three_factors, index=pd.date_range("2020", periods=300))
    assert dt.decide(frame, rule="0.2").domain == "series"
    assert dt.decide(frame.round(), rule="0.2").domain == "items"
    assert dt.decide(three_factors, null="shift").domain == "series"


def test_rows_with_many_gaps_are_not_calm_ones():
    data = factor_model(simple_structure(3, [0.6] * 10)).sample(600)
    for start in range(0, 600, 120):
        data[start : start + 60, ::2] = np.nan
    assert dt.decide(data).domain == "items"


def test_very_wide_data_show_components_that_screenot_leaves_out():
    rng = np.random.default_rng(0)
    data = rng.binomial(2, rng.normal(0.5, 0.06, (3, 8000)).repeat(20, axis=0))
    found = dt.decide(data)
    assert (found.n_retained, found.methods["screenot"].n_retained) == (2, 0)


def test_wide_genotypes_with_gaps_get_their_means():
    rng = np.random.default_rng(0)
    data = rng.binomial(2, rng.uniform(0.3, 0.7, (3, 6000)).repeat(20, axis=0)).astype(float)
    data[rng.random(data.shape) < 0.02] = np.nan
    found = dt.decide(data)
    assert (found.domain, found.n_retained, found.data.missing) == ("genotypes", 2, "mean")
    assert "replaced by its column's mean" in " ".join(found.notes)


@pytest.mark.parametrize("p", range(2, 8))
@pytest.mark.parametrize("domain", ["series", "general", "genotypes"])
def test_a_few_variables_get_their_count(p, domain):
    rng = np.random.default_rng(p)
    for rank in range(min(2, p // 2) + 1):
        data = rng.standard_normal((300, p))
        if rank:
            data += 2 * rng.standard_normal((300, rank))[:, np.arange(p) % rank]
        found = dt.decide(data.cumsum(axis=0) if domain == "series" else data, domain=domain)
        assert found.n_retained == rank
        assert found.confidence != "high" or found.probability is not None


@pytest.mark.parametrize("domain", ["spectra", "counts"])
def test_every_small_size_gets_an_answer(domain):
    rng = np.random.default_rng(0)
    for n, p in itertools.product((3, 4, 5, 8, 40), range(2, 9)):
        data = rng.poisson(np.exp(4 + rng.standard_normal((n, 2)) @ rng.standard_normal((2, p))))
        assert dt.decide(data, domain=domain, kind="data", methods=[]).n_retained <= min(n - 1, p)


@pytest.mark.parametrize("compounds", [1, 3])
def test_photon_counts_are_spectra_and_sorted_species_are_not(compounds):
    rng, axis = np.random.default_rng(0), np.linspace(0, 1, 300)
    bands = np.exp(-(((axis - np.linspace(0.3, 0.7, compounds)[:, None]) / 0.04) ** 2))
    photons = rng.poisson(5000 * rng.uniform(size=(80, compounds)) @ bands)
    found = dt.decide(photons)
    assert (found.domain, found.n_retained) == ("spectra", compounds)
    cells = drawn("uneven depth", 2)
    for order in (1, -1):
        assert dt.decide(cells[:, np.argsort(order * cells.sum(axis=0))]).domain == "counts"


def test_a_season_does_not_hide_the_other_factors():
    rng, months = np.random.default_rng(0), np.arange(240)[:, None]
    for _ in range(3):
        season = rng.uniform(1, 3, 40) * np.sin(np.pi * months / 6 + rng.uniform(0, 6.28, 40))
        factors = rng.standard_normal((240, 2)) @ rng.standard_normal((2, 40))
        data = season + factors + rng.standard_normal((240, 40))
        assert dt.decide(data, domain="series").n_retained == 4


@pytest.mark.parametrize("coding", ["centred", "dominant", "dosages"])
def test_other_codings_of_genotypes(coding):
    rng = np.random.default_rng(0)
    alleles = rng.binomial(2, rng.uniform(0.2, 0.7, (3, 900)).repeat(30, axis=0))
    coded = {
        "centred": alleles - 1,
        "dominant": alleles > 0,
        "dosages": (alleles + rng.normal(0, 0.1, alleles.shape)).clip(0, 2).round(3),
    }
    found = dt.decide(coded[coding])
    assert (found.domain, found.n_retained) == ("genotypes", 2)
