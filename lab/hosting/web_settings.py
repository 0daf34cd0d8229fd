"""What the server tells its web process."""

from typing import ClassVar, Self
from urllib.parse import urlsplit

from doubletrack.schema import Model
from server.design.plan import Plan, Texts
from server.session.entries import Reach


class Settings(Model):
    """Written once, as a line of JSON, to the web process's standard input."""

    auctioneer: str
    """Its address on loopback."""
    reach: Reach
    journal: str
    is_room: bool
    address: str
    """Where people find the pages."""
    socket_port: int
    """Where terminals and bots find the auctioneer."""
    is_experiment: bool = False
    texts: Texts = Texts()
    id_parameter: str | None = None
    """In an online study: where its link has the recruiter's ID of a participant."""

    OPENING: ClassVar[str] = (
        "Only this computer can join. To let in your local network, add --host 0.0.0.0"
    )

    @property
    def is_private(self) -> bool:
        name = urlsplit(self.address).hostname or ""
        return name in ("localhost", "::1") or name.startswith("127.")

    def join_url(self, join_code: str) -> str:
        """The code is in the fragment, which reaches no server's log."""
        return f"{self.page('')}#{join_code}"

    def study_url(self, join_code: str) -> str:
        """The code is in the query, since recruiting sites add to the end of a link."""
        return f"{self.page('')}?study={join_code}"

    def for_plan(self, plan: Plan) -> Self:
        parameter = plan.online.terms.id_parameter if plan.online else None
        own = {"is_experiment": plan.is_experiment, "texts": plan.texts, "id_parameter": parameter}
        return self.model_copy(update=own)

    def page(self, name: str) -> str:
        return f"{self.address.rstrip('/')}/{name}"
