"""The table of file formats. `decision` chooses among them by the evidence that each finds."""

from engine.collection import Collection
from engine.reading import matrices, nexus, npy, sequences, tables, trees, variants
from engine.reading.repair import RawMatrix
from engine.reading.trees.newick import RawTree

Content = RawMatrix | Collection | RawTree

#: Those with a signature come first, which spares the others a look. The earlier wins a tie.
READERS = {
    **npy.READERS,
    **nexus.READERS,
    **variants.READERS,
    **trees.READERS,
    **sequences.READERS,
    **matrices.READERS,
    **tables.READERS,
}
