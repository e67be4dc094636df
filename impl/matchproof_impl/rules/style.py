"""The instructions that decide how an order rests and trades."""

from typing import Final, final

from matchproof_messages import Order, Peg, Side, Slide, SuperAggressive, Tif

# Uncompiled, looking a member up on its enum costs as much as a call.
BUY: Final = Side.BUY
DAY: Final = Tif.DAY
GTD: Final = Tif.GTD
IOC: Final = Tif.IOC
FOK: Final = Tif.FOK
AUCTION: Final = Tif.AUCTION


def is_for_the_day(tif: Tif) -> bool:
    """Until it expires, a dated order is a day order."""
    return tif is DAY or tif is GTD


def is_immediate(tif: Tif) -> bool:
    return tif is IOC or tif is FOK


def asks_to_adjust(order: Order) -> bool:
    return order.slide is Slide.ADJUST or order.slide is Slide.ADJUST_MULTIPLE


def is_midpoint(order: Order) -> bool:
    return order.peg is Peg.MIDPOINT or order.peg is Peg.MIDPOINT_ALT


def is_hidden(order: Order) -> bool:
    if is_midpoint(order) or order.peg is Peg.MARKET:
        return True
    return order.qdp if order.hidden is None else order.hidden


def routes(order: Order) -> bool:
    return order.route is not None or order.super_aggressive is not None


@final
class Style:
    def __init__(self, order: Order, mdo_adds_by_default: bool) -> None:
        self.example: Final = order  # a snapshot copies its instructions
        self.hidden: Final = is_hidden(order)
        self.post_only: Final = order.post_only
        self.pegged: Final = order.peg is not None
        self.midpoint: Final = is_midpoint(order)
        self.one_tick_inside: Final = order.peg is Peg.MIDPOINT_ALT
        self.primary: Final = order.peg is Peg.PRIMARY
        self.mdo: Final = order.peg is Peg.MDO
        self.has_offset: Final = order.offset is not None
        self.offset: Final = 0 if order.offset is None else order.offset
        self.qdp: Final = order.qdp
        self.adds_only: Final = (
            self.mdo and mdo_adds_by_default and (order.post_only or not order.qdp)
        )
        self.discretion: Final = order.discretion
        self.has_minimum: Final = order.min_qty is not None and not routes(order)
        self.iso: Final = order.iso
        self.short: Final = order.short
        self.slides_again: Final = (
            order.slide is Slide.MULTIPLE or order.slide is Slide.ADJUST_MULTIPLE
        )
        self.adjusts: Final = asks_to_adjust(order) and not (self.hidden or self.pegged)
        self.slides_only_on_lock: Final = order.slide is Slide.LOCK_ONLY
        self.cancels_back: Final = order.slide is Slide.NONE
        self.swap: Final = order.swap
        self.super_aggressive: Final = order.super_aggressive is not None
        self.only_as_odd_lot: Final = order.super_aggressive is SuperAggressive.ODD_LOT
        self.routes: Final = routes(order)
        self.route: Final = order.route
        self.always_routes: Final = self.midpoint or order.post_away or order.bypass_book
        self.bypass_book: Final = order.bypass_book


PLAIN: Final = Style(Order("", Side.BUY, 1), False)
