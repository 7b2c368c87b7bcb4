import io
import zipfile

import docx
import numpy as np
import pytest
from PIL import Image

from engine import InputError
from engine.reading import gathering, images
from tests.support.data import load_paths
from tests.support.things import encoded, pdf, picture, prose


def zipped(entries):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in entries.items():
            archive.writestr(name, text)
    return content.getvalue()


def test_every_kind_of_document_gives_its_text(saved):
    text, word = "Salt gathers fast", docx.Document()
    word.add_paragraph(text)
    word.save(content := io.BytesIO())
    marks = [f"*** {end} OF THE PROJECT GUTENBERG EBOOK X ***" for end in ("START", "END")]
    for name, body in {
        "a.txt": text.encode("utf-16"),
        "b.md": text,
        "c.html": b"<style>p {}</style><p>Sa<b>lt</b> gathers&#32;fast</p><script>no</script>",
        "d.pdf": pdf(text),
        "e.docx": content.getvalue(),
        "f.txt": f"Header/{marks[0]}/{text}/{marks[1]}/Licence",
        "broken.pdf": b"%PDF-1.4 and no more",
        ".hidden.txt": text,
    }.items():
        folder = saved(body, f"texts/{name}").parent
    dataset = load_paths(folder)
    assert list(dataset.collection.items) == [text] * 6
    assert not dataset.matrix.values.any()
    assert dataset.notices == ("Skipped 'broken.pdf': It is damaged or locked.",)


def test_every_kind_of_image_gives_the_same_picture(saved):
    grey = picture(0, (120, 80)).convert("L")
    turned = Image.Exif()
    turned[0x0112] = 6
    ink = Image.new("RGBA", grey.size)
    ink.putalpha(grey.point(lambda value: 255 - value))
    for name, body in {
        "a.png": encoded(grey),
        "large.jpg": encoded(grey.resize((1200, 800)), "JPEG"),
        "turned.jpg": encoded(grey.rotate(90, expand=True), "JPEG", exif=turned, quality=95),
        "deep.tiff": encoded(Image.fromarray(np.asarray(grey).astype(np.uint16) * 257), "TIFF"),
        "clear.png": encoded(ink),
        "b.webp": encoded(grey, "WEBP", lossless=True),
        "no ending": encoded(grey, "GIF"),
        "cut.png": encoded(grey)[:200],
    }.items():
        folder = saved(body, f"images/{name}").parent
    dataset = load_paths(folder)
    pixels = dataset.collection.items.astype(float)
    assert len(pixels) == 7
    assert np.abs(pixels - pixels[0]).mean(axis=(1, 2, 3)).max() < 2
    assert "'cut.png'" in dataset.notices[0]


def test_a_zip_with_subfolders_metadata_and_unsafe_names(saved, tmp_path):
    entries = {
        f"top/{name}.txt": prose(seed) for seed, name in enumerate(["x/a", "y/a", "y/b", "../../c"])
    }
    entries |= {
        "__MACOSX/top/._a.txt": "junk",
        "top/facts.csv": "file,year\nb,1999\nx/a.txt,2001\nz,0",
    }
    dataset = load_paths(saved(zipped(entries), "deep/er/texts.zip"))
    assert dataset.matrix.labels == ("../../c.txt", "x/a.txt", "y/a.txt", "y/b.txt")
    assert dataset.metadata["folder"][1:] == ("x", "y", "y")
    assert dataset.metadata["year"] == ("", "2001", "", "1999")
    assert "No row for 2 objects" in dataset.notices[0]
    assert "1 row matched no object" in dataset.notices[1]
    assert [path.name for path in tmp_path.rglob("*.*")] == ["texts.zip"]


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (gathering, "MAX_ZIP_BYTES", "unpacks to"),
        (gathering, "MAX_FILES", "too many"),
        (images, "MAX_PIXELS", "64 × 64"),
    ],
)
def test_limits(saved, monkeypatch, module, limit, message):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(InputError, match=message):
        load_paths(saved(zipped({f"{seed}.png": encoded(picture(seed)) for seed in range(3)})))
