import base64
import io
import os
import sys

import docx
import numpy as np
import pypdf
import pytest
from PIL import Image

from engine import InputError
from engine.limits import Limits, limited_to
from engine.reading import gathering, zips
from engine.reading.documents import read_document
from engine.reading.source import Source
from explorer.cli import main
from tests.support.collections import encoded, pdf, picture, prose
from tests.support.data import ROOT, load_paths
from tests.support.spreadsheets import zipped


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
    assert dataset.notices[0] == "Skipped 'broken.pdf': It is damaged or locked."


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
    ("zip_bytes", "limits", "message"),
    [
        (2, Limits(), "unpacks to"),
        (2**30, Limits(objects=2), "too many"),
        (2**30, Limits(pixels=2), "64 × 64"),
        (2**30, Limits(pixels=2, has_all_cores=False), "64 × 64"),
    ],
)
def test_limits(saved, monkeypatch, zip_bytes, limits, message):
    monkeypatch.setattr(zips, "MAX_ZIP_BYTES", zip_bytes)
    monkeypatch.setattr(gathering, "_SPARE_FILES", 0)
    with limited_to(limits), pytest.raises(InputError, match=message):
        load_paths(saved(zipped({f"{seed}.png": encoded(picture(seed)) for seed in range(3)})))


def test_heic_and_avif(saved):
    """turned.heic is the same picture, stored on its side by pillow-heif's encoder."""
    grey, heic = (
        picture(0, (120, 80)).convert("L"),
        (ROOT / "tests/examples/turned.heic").read_bytes(),
    )
    files = {"a.png": encoded(grey), "b": encoded(grey, "AVIF"), "c": heic, "d.heic": heic[:500]}
    dataset = load_paths(*(saved(body, name) for name, body in files.items()))
    pixels = dataset.collection.items.astype(float)
    assert len(pixels) == 3 and np.abs(pixels - pixels[0]).mean(axis=(1, 2, 3)).max() < 2
    assert "'d.heic'" in dataset.notices[0]


def test_deep_images_share_one_scale(saved):
    levels = [200, 1000, 4000]
    deep = [Image.fromarray(np.full((8, 8), level, np.uint16)) for level in levels]
    paths = [saved(encoded(image), f"{at}.png") for at, image in enumerate(deep)]
    found = load_paths(*paths).collection
    expected = [round(level * 255 / 4095) for level in levels]
    assert found.items[:, 0, 0, 0].tolist() == expected
    for urls in (found.thumbnails, [view() for view in found.originals]):
        shown = [Image.open(io.BytesIO(base64.b64decode(url.split(",")[1]))) for url in urls]
        assert np.allclose([np.mean(image) for image in shown], expected, atol=1)


def test_a_word_file_gives_what_word_shows_once(saved):
    def run(text):
        return f"<w:r><w:t>{text}</w:t></w:r>"

    box = f"<w:txbxContent><w:p>{run('boxed')}</w:p></w:txbxContent>"
    body = f"""<w:sdt {docx.oxml.ns.nsdecls("w")}
      xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006"><w:sdtContent>
      <w:p><w:pPr><w:tabs><w:tab w:val="left" w:pos="9"/></w:tabs></w:pPr>
        {run("a")}<w:ins>{run("b")}</w:ins><w:del><w:r><w:tab/><w:delText>X</w:delText></w:r></w:del>
        <w:moveFrom>{run("X")}</w:moveFrom><w:moveTo>{run("c")}</w:moveTo>
        <w:hyperlink>{run("d")}</w:hyperlink><w:r><w:instrText>PAGE</w:instrText><w:tab/></w:r>
        <w:r><mc:AlternateContent><mc:Choice>{box}</mc:Choice><mc:Fallback>{box}</mc:Fallback>
        </mc:AlternateContent></w:r><w:sdt><w:sdtContent>{run("e")}</w:sdtContent></w:sdt>
        <w:sdt><w:sdtPr><w:showingPlcHdr/></w:sdtPr><w:sdtContent>{run("X")}</w:sdtContent></w:sdt>
      </w:p></w:sdtContent></w:sdt>"""
    word = docx.Document()
    word.element.body.insert(0, docx.oxml.parse_xml(body))
    table = word.add_table(1, 2)
    table.cell(0, 0).merge(table.cell(0, 1)).text = "merged"
    word.save(content := io.BytesIO())
    assert read_document(Source(saved(content.getvalue()))) == "abcd\te\nboxed\nmerged"


@pytest.mark.parametrize("algorithm", ["RC4-128", "AES-128", "AES-256"])
def test_an_encrypted_pdf(saved, algorithm):
    def locked(password):
        writer = pypdf.PdfWriter(clone_from=io.BytesIO(pdf("Salt")))
        writer.encrypt(password, "owner", algorithm=algorithm)
        writer.write(content := io.BytesIO())
        return Source(saved(content.getvalue()))

    assert read_document(locked("")) == "Salt"
    with pytest.raises(InputError, match="needs a password"):
        read_document(locked("secret"))


@pytest.mark.parametrize(
    ("declared", "actual", "text"),
    [("windows-1251", "cp1251", "Соль"), ("Shift_JIS", "cp932", "塩"), ("latin1", "utf-8", "Sél")],
)
def test_a_page_that_declares_its_encoding(saved, declared, actual, text):
    page = f'<meta http-equiv="Content-Type" content="text/html; charset={declared}"><p>{text}'
    assert read_document(Source(saved(page.encode(actual), "a.html"))) == text


@pytest.mark.parametrize("encoding", ["utf-8", "cp437"])
def test_names_in_a_zip_that_does_not_say_their_encoding(saved, encoding):
    stored = "Müller".encode(encoding)
    stand_in = "Q" * len(stored)
    content = zipped({f"{stand_in}.txt": prose(0), "塩.txt": prose(1)})
    dataset = load_paths(saved(content.replace(stand_in.encode(), stored), "texts.zip"))
    assert dataset.matrix.labels == ("Müller.txt", "塩.txt")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows such names")
@pytest.mark.parametrize("command", [["distances"], ["build"]], ids=str)
def test_names_on_disk_that_are_not_utf_8(saved, capsysbinary, command):
    for seed, name in enumerate([b"caf\xe9.txt", b"b.txt", b"\xe9t\xe9/c.txt"]):
        path = saved(prose(seed), os.fsdecode(b"d\xe9p\xf4t/" + name))
    assert main([*command, str(path.parents[1])]) == 0
    printed = capsysbinary.readouterr().out.decode()
    assert "café.txt" in printed and "été/c.txt" in printed
