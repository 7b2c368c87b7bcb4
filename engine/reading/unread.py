"""Recognises formats that livetree does not read, so that it can say how to convert them."""

import re
from typing import NamedTuple

from engine.errors import InputError
from engine.reading.containers import unwrapped
from engine.reading.containers.archives import is_one_array
from engine.reading.containers.spreadsheets import DAMAGED, is_spreadsheet
from engine.reading.source import Source
from engine.reading.zips import zip_names


class Format(NamedTuple):
    """Describes a format by signs, of which any one is enough.

    A text file is never recognised by its ending alone.
    """

    name: str
    remedy: str
    #: A pattern for the first bytes, and the endings of binary files.
    signature: bytes = b""
    endings: str = ""
    #: A pattern for the first lines of a text. With `endings`, the file needs one of them too.
    text: str = ""
    #: A pattern for the name of an entry in a zip file.
    entry: str = ""


_CONSENSUS = "Make a FASTA of each sample with `samtools consensus`, or call variants into a VCF."
_TO_FASTA = "Convert it to FASTA, as with EMBOSS's `seqret`."
_TO_CSV = "Export the table as CSV."
_TO_WORD = "Save it as .docx, PDF or plain text."
_TO_PNG = "Convert it to PNG or JPEG."
_UNPACK = "Unpack it first, or pack it as zip or gzip."
_TO_NEWICK = "Export the tree as Newick."
_FEATURES = "Give the sequences as FASTA, as from `bedtools getfasta`."
_PLINK = "Run `plink --distance square`, or `plink --recode vcf`."
_OLE = rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_CELL = r"[^\t\n]+\t"


def _xml(root: str) -> str:
    return rf"\s*(?:<!--[\s\S]*?-->\s*|<[?!][^>]*>\s*)*+<(\w+:)?({root})[\s>]"


# fmt: off
FORMATS = (
    Format("a BAM file of mapped reads", _CONSENSUS, rb"BAM\x01"),
    Format("a CRAM file of mapped reads", _CONSENSUS, rb"CRAM[\x01-\x04]"),
    Format("a SAM file of mapped reads", _CONSENSUS, text=r"@(HD|SQ|RG|PG)\t[A-Z]{2}:|"
           rf"{_CELL}\d+\t{_CELL}\d+\t\d+\t(\*|(\d+[MIDNSHP=X])+)\t{_CELL}\d+\t-?\d+\t"),
    Format("a BCF file", "Convert it to VCF with `bcftools view`.", rb"BCF[\x02\x04]"),
    Format("a FASTQ file of reads", "Assemble them, or convert them with `seqtk seq -a`.",
           text=r"@.*\n([A-Za-z.*-]+\n)+\+"),
    Format("a GFF or GTF annotation", _FEATURES, text=r"##gff-version|"
           rf"(#.*\n)*({_CELL}){{3}}\d+\t\d+\t{_CELL}[-+.?]\t[012.]\t\w+(=| \")"),
    Format("a BED file of regions", _FEATURES, text=r"track (name|type)=|browser position \w+:"),
    Format("a BED file of regions", _FEATURES, endings=".bed .bedgraph .narrowpeak",
           text=r"(#.*\n)*\S+\s\d+\s\d+\s"),
    Format("a PLINK .bed file", "Run `plink --bfile NAME --distance square`.", rb"l\x1b[\0\x01]"),
    Format("a PLINK 2 .pgen file", "Run `plink2 --export vcf`.", rb"l\x1b[\x02-\x11]"),
    Format("a PLINK .ped file", _PLINK, endings=".ped .tped", text=r"(\S+[ \t]+){6,}\S"),
    Format("a PLINK list of samples or variants", _PLINK, endings=".fam .bim",
           text=r"(\S+[ \t]+){5}\S+\n"),
    Format("a binary PLINK matrix", "Run PLINK again without `bin`.",
           endings=".dist.bin .mdist.bin .mibs.bin .rel.bin .grm.bin .king.bin"),
    Format("a Mash sketch", "Run `mash triangle`, and give its output.", endings=".msh"),
    Format("a sourmash sketch", "Run `sourmash compare --csv`.", entry=r"SOURMASH-MANIFEST\.csv"),
    Format("an ABI trace", _TO_FASTA, rb"ABIF\0"),
    Format("a 2bit genome", "Convert it with `twoBitToFa`.", rb"C'A\x1a|\x1aA'C"),
    Format("an MSF alignment", _TO_FASTA,
           text=r"!![AN]A_MULTIPLE_ALIGNMENT|(.*\n){0,9}.*MSF: +\d+ +Type: +[NP] .*Check: +\d"),
    Format("a PIR alignment", _TO_FASTA, text=r"(C;.*\n)*>(P1|F1|DL|DC|RL|RC|N1|N3|XX);[^=\n]*\n"),
    Format("a MAF alignment", _TO_FASTA, text=r"##maf |(#.*\n)*a score=\S+.*\ns "),
    Format("an XMFA alignment", "Join its blocks into a FASTA, as with `harvesttools -M`.",
           text=r"#FormatVersion (Mauve|Parsnp|MultiSNiP)"),
    Format("a BIOM table", "Convert it with `biom convert --to-tsv`.", endings=".biom"),
    Format("an AnnData (h5ad) file", "Write `adata.to_df()` as CSV.", endings=".h5ad"),
    Format("a MATLAB file", "Export the matrix with `writematrix`.", rb"MATLAB \d\.\d MAT", ".mat"),
    Format("an HDF5 file", _TO_CSV, rb"\x89HDF\r\n", ".h5 .hdf5 .loom"),
    Format("a NetCDF file", _TO_CSV, rb"CDF[\x01\x02\x05]"),
    Format("an R data file (RDS or RData)", "In R, load it and use `write.csv`.",
           rb"RD[XAB][23]\n[XAB]\n|X\n\0\0\0[\x02\x03]", ".rds .rdata .rda"),
    Format("a Python pickle", "In Python, load it and save it as CSV or with `numpy.save`.",
           rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c}\](]", ".pkl .pickle .joblib"),
    Format("a PyTorch file", "Save the tensor with `numpy.save`.", endings=".pt .pth .safetensors"),
    Format("a NumPy archive (npz) of several arrays", "Save the one you want with `numpy.save`.",
           endings=".npz"),
    Format("an SPSS file", _TO_CSV, rb"\$FL[23]@\(#\)", ".sav .zsav"),
    Format("a Stata file", "Export it with `export delimited`.", rb"<stata_dta>", ".dta"),
    Format("a SAS file", _TO_CSV, rb"HEADER RECORD\*{7}LIB|\0{12}\xc2\xea\x81`", ".sas7bdat .xpt"),
    Format("an SQLite database", _TO_CSV, rb"SQLite format 3\0"),
    Format("a Feather (Arrow) table", "Save it as Parquet or CSV.", rb"ARROW1\0|FEA1\0",
           ".feather .arrow"),
    Format("an Apple Numbers or Pages file", "Export it for Excel or Word.", entry=r"Index/.*\.iwa",
           endings=".numbers .pages"),
    Format("a PowerPoint file", "Save it as PDF.", endings=".ppt .pptx",
           entry=r"ppt/presentation\.xml"),
    Format("an old Word (.doc) file", _TO_WORD, endings=".doc"),
    Format("an old or locked Office file", "Save it as .xlsx or .docx, with no password.", _OLE),
    Format("an RTF document", _TO_WORD, rb"\{\\rtf1"),
    Format("an EPUB book", _TO_WORD, rb"PK.{28}mimetypeapplication/epub", ".epub"),
    Format("an OpenDocument (ODT or ODP) file", _TO_WORD,
           rb"PK.{28}mimetypeapplication/vnd\.oasis\.opendocument\.(?!spread)", ".odt .odp"),
    Format("a tar archive", "Unpack it first, or pack it as zip.", rb".{257}ustar(\0|  \0)"),
    Format("a 7z archive", _UNPACK, rb"7z\xbc\xaf'\x1c"),
    Format("a RAR archive", _UNPACK, rb"Rar!\x1a\x07"),
    Format("a bzip2 file", _UNPACK, rb"BZh[1-9]1AY&SY"),
    Format("an xz file", _UNPACK, rb"\xfd7zXZ\0"),
    Format("a Zstandard (zstd) file", _UNPACK, rb"\(\xb5/\xfd"),
    Format("a DICOM image", _TO_PNG, rb".{128}DICM\x02\0", ".dcm"),
    Format("a camera's RAW image", _TO_PNG, rb"FUJIFILMCCD-RAW|\0\0..ftypcrx ",
           ".cr2 .cr3 .nef .arw .dng .orf .rw2 .raf"),
    Format("a Photoshop, JPEG 2000 or JPEG XL image", _TO_PNG,
           rb"8BPS\0|\0\0\0\x0c(jP  |JXL )", ".jxl"),
    Format("an audio or video file", "Give a table of features, or frames as images.",
           rb"ID3[\x02-\x04]\0|OggS\0|fLaC[\0\x80]|RIFF....(WAVE|AVI )|\x1aE\xdf\xa3"
           rb"|\0\0..ftyp(?!hei|hev|m[is]f1|avi[fs])", ".mp3 .mp4 .mov .m4a .aiff .mpg"),
    Format("an SVG drawing", _TO_PNG, text=_xml("svg")),
    Format("a NeXML file", "Convert it to NEXUS, as with DendroPy.", text=_xml("nexml")),
    Format("a GraphML file", _TO_NEWICK, text=_xml("graphml")),
    Format("a BEAST XML file", "Give its alignment as FASTA, or its tree.", text=_xml("beast")),
    Format("an XML spreadsheet", "Save it as .xlsx.", text=_xml("Workbook")),
    Format("an XML file", "Export its table as CSV, or its tree as Newick.",
           text=r"\s*<\?xml\s(?![\s\S]*<html)|\s*<(?!html)[\w:]+\s[^>]*xmlns"),
    Format("an XML file", "Export its table as CSV, or its tree as Newick.", endings=".xml",
           text=r"\s*<[\w!]"),
    Format("a Git LFS pointer to a file", "Fetch the file itself with `git lfs pull`.",
           text=r"version \S+git-lfs\S+\noid sha256:"),
)
# fmt: on


def why_unread(source: Source) -> str | None:
    """Return a message that names an unreadable format and how to convert it, or else None."""
    name = source.name.lower().removesuffix(".gz")
    top = "".join(line.text[:400] + "\n" for line in source.head)
    entries = zip_names(source)

    def fits(format: Format) -> bool:
        has_ending = name.endswith(tuple(format.endings.split()))
        if format.text:
            return (has_ending or not format.endings) and bool(re.match(format.text, top))
        return bool(
            (format.signature and re.match(format.signature, source.start, re.S))
            or (has_ending and not source.is_text)
            or (format.entry and any(re.fullmatch(format.entry, entry) for entry in entries))
        )

    found = next(filter(fits, FORMATS), None)
    # A container that gives nothing, such as JSON without records, must not pass for a table. One
    # that is too large must not pass for a format that only shares its signature or ending.
    if found is None or is_spreadsheet(source) or is_one_array(source):
        try:
            unwrapped(source)
        except InputError as fault:
            if found is None or str(fault) != DAMAGED:
                return str(fault)
    if found is None:
        return None
    return f"This is {found.name}, which livetree does not read. {found.remedy}"
