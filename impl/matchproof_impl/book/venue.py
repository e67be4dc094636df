"""What all of a venue's books share: the rulebook's switches, the users and the time."""

from typing import Final, final

from matchproof_impl.book.alarms import Alarms
from matchproof_impl.book.by_user import OrdersByUser
from matchproof_impl.book.styles import Styles
from matchproof_impl.rules.switches import Switches
from matchproof_messages import InputError, User
from matchproof_messages.parameters import Parameters
from matchproof_messages.state import Owner, owner_of

_NOBODY: Final = Owner()


@final
class Venue:
    def __init__(self, parameters: Parameters, now_ns: int) -> None:
        self.parameters: Final = parameters
        self.rules: Final = Switches(parameters)
        self.styles: Final = Styles(self.rules)
        self.users: Final[dict[str, User]] = {}
        self._owners: Final[dict[str | None, Owner]] = {}
        self.now_ns = now_ns
        self.accepted = 0  # no order holds a later `number`
        self.alarms: Final = Alarms()
        self.by_user: Final = OrdersByUser()

    def advance_to(self, time_ns: int) -> None:
        if time_ns < self.now_ns:
            raise _backwards(time_ns, self.now_ns)
        self.now_ns = time_ns

    def add_user(self, user: User) -> None:
        self.users[user.name] = user
        self._owners[user.name] = owner_of(user)

    def drop_user(self, name: str) -> None:
        self.users.pop(name, None)
        self._owners.pop(name, None)

    def owner(self, user: str | None) -> Owner:
        return self._owners.get(user, _NOBODY)


def _backwards(time_ns: int, now_ns: int) -> InputError:
    return InputError(f"time runs backwards: {time_ns} ns is before {now_ns} ns")
