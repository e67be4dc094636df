"""For a rulebook of your own: `--rulebook draft.py`. See docs/guides/write-your-own.md.

The names in `__all__` are all that is public. docs/reference/clauses.md lists them.
"""

from typing import TYPE_CHECKING

from matchproof.filings.filing import Filing as Filing
from matchproof.rules.decorators import clause as clause
from matchproof.rules.decorators import clause_named as clause_named
from matchproof.rules.decorators import guarantee as guarantee
from matchproof.rules.draft import Draft as Draft
from matchproof.rules.vocabulary import vocabulary
from matchproof_messages import price as price
from matchproof_messages.field import Money as Money
from matchproof_messages.field import Price as Price
from matchproof_messages.field import Shares as Shares

if TYPE_CHECKING:  # a type checker cannot run `vocabulary`
    from matchproof_messages import *  # noqa: F403
    from matchproof_messages.state import *  # noqa: F403
    from matchproof_spec.rulebook.additions import *  # noqa: F403
    from matchproof_spec.terms.auction import *  # noqa: F403
    from matchproof_spec.terms.decisions import *  # noqa: F403
    from matchproof_spec.terms.facts import *  # noqa: F403
    from matchproof_spec.terms.prices import *  # noqa: F403
    from matchproof_spec.terms.questions import *  # noqa: F403
else:
    globals().update(_words := vocabulary())
    __all__ = ["Draft", "Filing", "Money", "Price", "Shares"]
    __all__ += ["clause", "clause_named", "guarantee", "price", *_words]
