import random

from matchproof_impl.book.tree import Tree


def test_a_tree_answers_as_a_walk_over_its_keys_would():
    draw = random.Random(0)
    sums, least, greatest, held = Tree(sum), Tree(min), Tree(max), {}
    for step in range(1500):
        span = 2 ** (1 + step // 40)
        key = draw.choice([draw.randrange(span), *draw.sample(sorted(held), min(1, len(held)))])
        number = draw.choice([None, draw.randint(0, 50), draw.randint(0, 50)])
        held = {k: n for k, n in (held | {key: number}).items() if n is not None}
        for tree in (sums, least, greatest):
            tree.set(key, number)
        at, most = draw.choice([key, key + 1, draw.randrange(64 * span)]), draw.randint(0, 20)
        assert sums.below(at) == sum(n for k, n in held.items() if k < at)
        assert greatest.below(at) == max((n for k, n in held.items() if k < at), default=0)
        within = [k for k, n in held.items() if k >= at and n <= most]
        assert least.first_within(at, most) == min(within, default=None)
        assert least.whole() == min(held.values(), default=None)
