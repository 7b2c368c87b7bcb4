"""Finds the words that hold sentences together and say nothing about their subject."""

import re
from functools import cache
from typing import Any

import numpy as np

from engine.arrays import Bools
from engine.copying.words import is_unspaced
from engine.metrics.words import words

# The published English list also has words that name subjects: "state", "web", "fire", "system".
_ENGLISH_WORDS = """
a about above according across actually after afterwards again against ago ah ain all almost alone
along already also although always am among amongst an and another any anybody anyhow anyone
anything anyway anywhere are aren around as at away aye back be became because become becomes been
before behind being below beneath beside besides best better between beyond both but by came can
cannot cant certain come comes could couldn d did didn do does doesn doesnt doing don done dont
dost doth down during each eg either else enough especially etc even ever every everybody everyone
everything everywhere except far few five for former four from further get gets getting give given
go goes going gone got had hadn has hasn hast hath have haven having he hence her here hereby
herein hers herself him himself his how however i ie if im in indeed instead into is isn it its
itself just last latter least less lest let like ll m made make makes making many may maybe me
might mine more moreover most mostly mr mrs ms much must mustn my myself nay near nearly need
neither never nevertheless next no nobody none nor not nothing now o of off often oh ok on once one
ones only onto or other others otherwise ought our ours ourselves out over own per perhaps please
possible put quite rather re really s said same say says second see seem seemed seems seen several
shall shalt she should shouldn since so some somebody somehow someone something sometimes somewhat
soon still such t take taken than that the thee their theirs them themselves then thence there
thereby therefore therein thereof these they thine thing things this those thou though three through
throughout thus thy till tis to together told too took toward towards two under unless until unto up
upon us use used uses using ve very via vs want was wasn way we well went were weren what whatever
when whence whenever where whereas whereby wherein wherever whether which while whilst who whoever
whole whom whose why will with within without won would wouldn ye yes yet you your yours yourself
"""
ENGLISH = frozenset(_ENGLISH_WORDS.split())
#: Scripts without spaces are cut into pairs of signs. A pair with one of these is mostly grammar.
_GRAMMAR_SIGN = re.compile("[\u3040-\u309f的了是在和与與也就都这這那我你他她们們]")
#: How many more listed words a text needs in order not to be in the collection's usual language.
_USUAL_LANGUAGE_LEAD = 1.5


@cache
def _lists() -> list[frozenset[str]]:
    import stopwordsiso

    published = (stopwordsiso.stopwords(code) for code in sorted(stopwordsiso.langs() - {"en"}))
    split = ([words(entry) for entry in entries] for entries in published)
    return [
        ENGLISH,
        *(frozenset(parts[0] for parts in entries if len(parts) == 1) for entries in split),
    ]


def are_stop_words(counts: Any, vocabulary: list[str]) -> Bools:
    """Mark the stop words, given a sparse table of texts by words.

    A word counts as one only in its texts' own language, so German "die" and "war" stay words of
    an English collection. Numbers and single letters are marked too.
    """
    is_marked = np.array([_says_nothing(word) for word in vocabulary], bool)
    lists = _lists()
    anywhere = frozenset().union(*lists)
    listed = [at for at, word in enumerate(vocabulary) if word in anywhere]
    if not listed:
        return is_marked
    in_list = np.array([[vocabulary[at] in one for one in lists] for at in listed], np.float64)
    presence = (counts[:, listed] > 0).astype(np.float64)
    votes = presence @ in_list
    usual = votes.sum(axis=0) / votes.sum(axis=0).max()
    language = (votes + _USUAL_LANGUAGE_LEAD * usual).argmax(axis=1)
    texts_by_language = presence.T @ np.eye(len(lists))[language]
    is_marked[listed] |= 2 * (texts_by_language * in_list).sum(axis=1) >= presence.sum(axis=0)
    return is_marked


def _says_nothing(word: str) -> bool:
    if word.isascii() or not is_unspaced(word):
        return len(word) < 2 or not any(map(str.isalpha, word))
    return _GRAMMAR_SIGN.search(word) is not None
