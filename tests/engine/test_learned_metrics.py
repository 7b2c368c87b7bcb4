"""The metrics on learned features: their choice, their values, and where the features are kept."""

import shutil
from collections import Counter

import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy.spatial.distance import cdist
from skimage import data as pictures
from sklearn.feature_extraction.text import TfidfVectorizer

import engine
from engine import progress
from engine.cache import StageCache
from engine.collection import Collection
from engine.comparing.resampling import replicates
from engine.learned import efficientnet
from engine.learned.word_vectors import word_vectors
from engine.limits import Limits, limited_to
from engine.methods import METHODS
from engine.metrics import meaning, prepared
from engine.metrics.blending import blend_block
from engine.metrics.choosing import best_metric, reason_for
from engine.reading import image_cache
from tests.support.collections import picture, prose
from tests.support.data import load_paths

#: Pairs with one subject and no word in common, apart from those that all have.
TEXTS = [
    "the doctor and the hospital",
    "the nurse and the clinic",
    "the ship and the ocean",
    "the boat and the sea",
    "the guitar and the song",
    "the piano and the melody",
]


def documents(texts):
    return Collection("documents", tuple(map(str, range(len(texts)))), texts)


def nearest(dataset):
    return (dataset.matrix.values + 9 * np.eye(len(dataset.matrix))).argmin(axis=1).tolist()


def folder_of(path, images):
    path.mkdir()
    for at, image in enumerate(images):
        image.save(path / f"{at}.png", compress_level=1)
    return path


def disc(side, colour):
    image = Image.new("RGB", (side, side), "white")
    ImageDraw.Draw(image).ellipse((side // 4, side // 4, side * 3 // 4, side * 3 // 4), colour)
    return image


@pytest.fixture(scope="module")
def photos(tmp_path_factory):
    """Three photos, each followed by its mirror image in grey."""
    originals = [
        Image.fromarray(one()).resize((300, 300))
        for one in (pictures.chelsea, pictures.coffee, pictures.astronaut)
    ]
    pairs = [(one, one.convert("L").transpose(Image.FLIP_LEFT_RIGHT)) for one in originals]
    return folder_of(tmp_path_factory.mktemp("photos") / "all", sum(pairs, ()))


@pytest.fixture
def texts(tmp_path):
    (folder := tmp_path / "texts").mkdir()
    for at, text in enumerate(TEXTS):
        (folder / f"{at}.txt").write_text(text)
    return folder


@pytest.fixture
def looked_at(monkeypatch):
    """The size of each batch that the network is given."""
    sizes, features = [], efficientnet.features
    monkeypatch.setattr(
        efficientnet, "features", lambda batch: sizes.append(len(batch)) or features(batch)
    )
    return sizes


def test_photos_are_paired_by_what_they_show(photos):
    dataset = load_paths(photos, auto=True)
    assert dataset.metric == "content" and "look like photos" in reason_for(dataset)
    assert nearest(dataset) == [1, 0, 3, 2, 5, 4] != nearest(load_paths(photos))


def test_texts_are_paired_by_meaning(texts):
    dataset = load_paths(texts, auto=True)
    assert dataset.metric == "meaning" and "compared by meaning" in reason_for(dataset)
    assert nearest(dataset) == [1, 0, 3, 2, 5, 4]


def test_meaning_is_the_mean_of_two_cosine_distances():
    texts = [*TEXTS, "ship ship ship unheardofword", TEXTS[0]]
    sums = np.array(
        [
            sum((1 + np.log(count)) * word_vectors([word])[0] for word, count in counts.items())
            for counts in map(Counter, map(str.split, texts))
        ]
    )
    rows = sums / np.linalg.norm(sums, axis=1, keepdims=True)
    rows -= rows.sum(axis=0) / (len(rows) + 3)
    words = TfidfVectorizer(sublinear_tf=True).fit_transform(texts).toarray()
    work = prepared("meaning", documents(texts), False)
    found = work.between(work.rows, work.rows, **work.settings)
    expected = (cdist(rows, rows, "cosine") + cdist(words, words, "cosine")) / 2
    np.testing.assert_allclose(found, expected, atol=1e-3)
    assert found[0, -1] == 0

    columns = np.array([0, 5, 5, 255, 256, 256, 260])
    drawn, both = work.rows[:, columns], np.hstack([work.rows.left, work.rows.right.toarray()])
    assert np.array_equal(np.hstack([drawn.left, drawn.right.toarray()]), both[:, columns])
    assert np.isfinite(blend_block(*[work.rows[:, columns[:3]]] * 2, 0.5)).all()


def test_a_query_finds_texts_without_its_words():
    index = meaning.MeaningIndex(documents([*TEXTS, "", "?"]))
    assert set(index.similarities_to("Sailing").argsort()[-2:]) == {2, 3}
    assert index.similarities_to(TEXTS[4])[4] == pytest.approx(1)
    assert not index.similarities_to("").any() and not index.similarities_to("music")[6:].any()


@pytest.mark.parametrize(
    ("texts", "metric"),
    [
        (["Market prices rising", "Football season starts", "Government budget talks"], "meaning"),
        (["Die Katze schläft in der Sonne", "Was macht der Hund im Garten"], "tfidf"),
        (["Le chat dort au soleil depuis midi", "Une importante question de cuisine"], "tfidf"),
        (["Het is mooi weer in de stad", "Dat was een lange wandeling"], "tfidf"),
        (["Кошка спит на солнце", "猫が日なたで寝ている"], "tfidf"),
        ([f"{prose(seed, 400)} {'and the ' * 60}" for seed in range(3)], "tfidf"),
        (["12 34", "", "?"], "tfidf"),
    ],
)
def test_only_short_english_texts_are_compared_by_meaning(texts, metric):
    assert best_metric(documents(texts)) == metric


def test_without_the_word_vectors_texts_keep_their_default(monkeypatch):
    monkeypatch.setattr("engine.learned.word_vectors.WEIGHTS", ("not_installed", "weights"))
    assert best_metric(documents(TEXTS)) == "tfidf"


def test_the_metric_of_images_goes_by_their_background_size_and_number(tmp_path):
    def read(name, images):
        return load_paths(folder_of(tmp_path / name, images)).collection

    icons, small, tiny = (
        read(str(side), [disc(side, "red"), disc(side, "blue")]) for side in (64, 28, 8)
    )
    scenes = read("scenes", [picture(seed, (28, 28)) for seed in range(2)])
    many = np.arange(3000) % 2
    assert [best_metric(one) for one in (icons, small, tiny, scenes)] == [
        "content-shape",
        "content-shape",
        "shape-colour",
        "content",
    ]
    assert [best_metric(one.subset(many)) for one in (icons, small, scenes)] == [
        "content-shape",
        "shape-colour",
        "content",
    ]


@pytest.mark.parametrize("others", [[], [disc(40, "red")]])
def test_copies_are_at_distance_zero_even_if_black_or_alone(tmp_path, others, looked_at):
    folder = folder_of(tmp_path / "black", [Image.new("RGB", (40, 40))] * 2 + others)
    assert load_paths(folder, metric="content").matrix.values[0, 1] == 0
    assert looked_at == [1 + len(others)]


def test_a_bad_file_is_named_and_skipped(photos, tmp_path):
    folder = shutil.copytree(photos, tmp_path / "some")
    (folder / "0.png").write_bytes((photos / "0.png").read_bytes()[:80_000])
    dataset = load_paths(folder, auto=True)
    assert dataset.notices == ("Skipped '0.png': It is damaged, or not an image.",)
    assert [file.name for file in dataset.collection.files] == list(dataset.matrix.labels)
    assert nearest(dataset)[1:] == [2, 1, 4, 3]


def test_the_cache_goes_by_content(photos, tmp_path, looked_at, monkeypatch, own_block_cache):
    first = load_paths(photos, auto=True)
    folder = shutil.copytree(photos, tmp_path / "moved")
    with monkeypatch.context() as patch:
        patch.setattr(image_cache, "_FEWEST_BYTES", 0)
        load_paths(folder)
        patch.setattr(image_cache, "read_image", None)
        again = load_paths(folder, auto=True)
    assert np.array_equal(again.matrix.values, first.matrix.values) and sum(looked_at) == 6
    assert again.collection.thumbnails == first.collection.thumbnails

    picture(0, (300, 300)).save(folder / "0.png")
    for entry in (own_block_cache / "blocks").glob("image*"):
        entry.write_bytes(entry.read_bytes()[:-20] + bytes(20))
    changed = load_paths(folder, auto=True).collection
    assert sum(looked_at) == 7 and changed.closeups[1:] == first.collection.closeups[1:]


def test_nothing_is_kept_without_the_disk_cache(photos, texts, own_block_cache):
    with limited_to(Limits(has_disk_cache=False)):
        assert [load_paths(one, auto=True).metric for one in (photos, texts)] == [
            "content",
            "meaning",
        ]
    assert not list(own_block_cache.iterdir())


def test_cancelled_work_is_not_done_again(photos, looked_at):
    def cancel(activity, share):
        if activity == "Looking at the images" and share > 0:
            raise progress.Cancelled

    one_core = limited_to(Limits(has_all_cores=False))
    with one_core, progress.watching(cancel), pytest.raises(progress.Cancelled):
        load_paths(photos, auto=True)
    assert looked_at == [4]
    load_paths(photos, auto=True)
    assert looked_at == [4, 2]


def test_resampling_uses_the_features_that_are_known(photos, looked_at):
    with limited_to(Limits(has_disk_cache=False)):
        dataset = load_paths(photos, auto=True)
        part = dataset.collection.subset(np.array([4, 0, 1]))
        assert prepared("content-shape", part, False).rows.shape[0] == 3
        trees = replicates(
            StageCache(dataset.matrix, dataset), "bootstrap", 3, 0, METHODS["nj"].function
        )
    assert [engine.compare(tree, engine.nj(dataset)).robinson_foulds for tree in trees] == [0] * 3
    assert sum(looked_at) == 6
