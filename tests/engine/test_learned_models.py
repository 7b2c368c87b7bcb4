"""The two models, against slow twins, a peer library and what they were trained to say."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from scipy.signal import correlate
from skimage import data as pictures

from engine.errors import InputError
from engine.learned import efficientnet, word_vectors
from engine.learned.weights import installed_file, read_tensors
from tests.support.data import ROOT

#: The published stages: repeats, and the stride of the first block.
STAGES = ((1, 1), (2, 2), (2, 2), (3, 2), (3, 1), (4, 2), (1, 1))


@pytest.fixture(scope="module")
def tensors():
    return read_tensors(installed_file(*efficientnet.WEIGHTS))


def slow_features(tensors, picture):
    """Channels first, in double precision, with each batch norm as a step of its own."""

    def convolved(image, prefix, name, norm, stride=1, clips=True):
        weights = tensors[f"{prefix}_{name}.weight"].astype(float)
        size, pads = weights.shape[-1], []
        for side in image.shape[1:]:
            total = max(size - (side % stride or stride), 0)
            pads.append((total // 2, total - total // 2))
        image = np.pad(image, [(0, 0), *pads])
        if size == 1:
            out = np.einsum("oc,cyx->oyx", weights[:, :, 0, 0], image)
        else:
            inputs = image[:, None] if "depthwise" in name else [image] * len(weights)
            pairs = zip(inputs, weights, strict=True)
            out = np.concatenate([correlate(one, each, "valid", "direct") for one, each in pairs])
        gain, shift, mean, variance = (
            tensors[f"{prefix}_{norm}.{part}"][:, None, None]
            for part in ("weight", "bias", "running_mean", "running_var")
        )
        out = (out[:, ::stride, ::stride] - mean) / np.sqrt(variance + 0.001) * gain + shift
        return out.clip(0, 6) if clips else out

    image = convolved((picture.transpose(2, 0, 1) - 127.0) / 128, "", "conv_stem", "bn0", 2)
    blocks = [(turn, 1 if turn else first) for repeats, first in STAGES for turn in range(repeats)]
    for at, (turn, stride) in enumerate(blocks):
        prefix = f"_blocks.{at}."
        out = convolved(image, prefix, "expand_conv", "bn0") if at else image
        out = convolved(out, prefix, "depthwise_conv", "bn1", stride)
        out = convolved(out, prefix, "project_conv", "bn2", clips=False)
        image = out + image if turn else out
    return convolved(image, "", "conv_head", "bn1").mean(axis=(1, 2))


def resized(picture, size):
    return np.asarray(Image.fromarray(picture).resize(size))


def test_the_network_agrees_with_its_slow_twin(tensors):
    # These sides are even in some layers and odd in others, which are padded differently.
    batch = np.array([resized(one(), (72, 48)) for one in (pictures.coffee, pictures.chelsea)])
    expected = slow_features(tensors, batch[1])
    assert expected.max() > 1
    np.testing.assert_allclose(efficientnet.features(batch)[1], expected, atol=2e-3)


def test_the_features_let_the_classifier_see_a_cat_and_an_espresso(tensors):
    batch = np.array([resized(one(), (224, 224)) for one in (pictures.chelsea, pictures.coffee)])
    scores = efficientnet.features(batch) @ tensors["_fc.weight"].T + tensors["_fc.bias"]
    cat, coffee = scores.argmax(axis=1)
    # ImageNet's classes 281 to 285 are house cats, and 967 is espresso.
    assert 281 <= cat <= 285 and coffee == 967


def test_weights_that_would_run_code_are_refused(tmp_path):
    class Making:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    (path := tmp_path / "weights.pth").write_bytes(pickle.dumps(Making()))
    with pytest.raises(InputError, match=r"weights.pth cannot be read: it names \w+.mkdir"):
        read_tensors(path)
    assert not (tmp_path / "made").exists()


def test_weights_that_are_cut_short_or_missing_are_named(tmp_path):
    (path := tmp_path / "cut.pth").write_bytes(
        installed_file(*efficientnet.WEIGHTS).read_bytes()[:-1000]
    )
    with pytest.raises(InputError, match="cut.pth cannot be read"):
        read_tensors(path)
    with pytest.raises(InputError, match="need the package not_installed"):
        installed_file("not_installed", "weights")


def test_words_are_split_as_the_tokenizers_library_splits_them():
    from tokenizers import Tokenizer

    peer = Tokenizer.from_file(str(installed_file(*word_vectors.TOKENIZER)))
    peer = peer.compile() if hasattr(peer, "compile") else peer
    rng = np.random.default_rng(0)
    made_up = ["".join(rng.choice(list("aeinorst_é1ж語🙂"), size)) for size in [*range(1, 30)] * 9]
    for word in {*(ROOT / "docs" / "distances.md").read_text().split(), *made_up}:
        if len(word) <= 40:
            assert word_vectors.tokens(word) == peer.encode(word, add_special_tokens=False).ids


def test_only_what_is_needed_is_loaded_and_nothing_connects(tmp_path):
    for seed, text in enumerate(["the cat and the dog", "the ship and the sea", "and that is it"]):
        (tmp_path / "texts").mkdir(exist_ok=True)
        (tmp_path / "texts" / f"{seed}.txt").write_text(text)
        Image.new("RGB", (40, 40), (80 * seed, 0, 0)).save(tmp_path / f"{seed}.png")
    script = """
import pathlib, sys
events = []
sys.addaudithook(lambda name, about: events.append((name, str(about[:1]))))
import engine
folder = pathlib.Path(sys.argv[1])
for auto in (False, True):
    data = [engine.load(one, auto=auto) for one in (folder / "texts", list(folder.glob("*.png")))]
    opened = " ".join(about for name, about in events if name == "open")
    print(*(one.metric for one in data), ".pth'" in opened, "supercat" in opened)
print([name for name, _ in events if name.startswith("socket.") and name != "socket.gethostname"])
print({"wordllama", "tokenizers", "huggingface_hub", "requests"} & set(sys.modules))
"""
    command = [sys.executable, "-c", script, tmp_path]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert said.splitlines() == [
        "tfidf shape-colour False False",
        "meaning content-shape True True",
        "[]",
        "set()",
    ]
